//! TPC-H as the paper uses it: a random sample of lineitem, joined to its dimensions.

use std::fmt::Display;

use chrono::NaiveDate;
use rand::seq::index;
use rustc_hash::FxHashMap;
use tpchgen::dates::TPCHDate;
use tpchgen::decimal::TPCHDecimal;
use tpchgen::distribution::Distributions;
use tpchgen::generators as tables;
use tpchgen::text::TextPool;

use super::sample::{Sample, SampleColumn};
use crate::seed::Random;
use crate::value::{Decimal, Value};
use crate::wide::Domain;

/// About 12,000 line items. At a larger scale the sample would seldom meet an order or a part twice.
const SCALE: f64 = 0.002;
const ROWS: usize = 6_000;
/// The library's own pool takes 300 MiB.
const TEXT_POOL_BYTES: i32 = 1 << 16;

pub(super) fn sample(random: &mut Random) -> Sample {
    let words = Distributions::static_default();
    let pool = &TextPool::new(TEXT_POOL_BYTES, words);
    macro_rules! by_key {
        ($generator:expr, $key:expr) => {
            $generator.iter().map(|row| ($key(&row), row)).collect::<FxHashMap<_, _>>()
        };
    }
    macro_rules! scaled {
        ($generator:ident) => {
            tables::$generator::new_with_distributions_and_text_pool(SCALE, 1, 1, words, pool)
        };
    }
    let orders = by_key!(scaled!(OrderGenerator), |row: &tables::Order| row.o_orderkey);
    let customers = by_key!(scaled!(CustomerGenerator), |row: &tables::Customer| row.c_custkey);
    let parts = by_key!(scaled!(PartGenerator), |row: &tables::Part| row.p_partkey);
    let suppliers = by_key!(scaled!(SupplierGenerator), |row: &tables::Supplier| row.s_suppkey);
    let stocks = by_key!(tables::PartSuppGenerator::new_with_text_pool(SCALE, 1, 1, pool), |row: &tables::PartSupp| {
        (row.ps_partkey, row.ps_suppkey)
    });
    let nations: Vec<_> = tables::NationGenerator::new_with_distributions_and_text_pool(words, pool).iter().collect();
    let regions: Vec<_> = tables::RegionGenerator::new_with_distributions_and_text_pool(words, pool).iter().collect();
    let lines: Vec<_> = scaled!(LineItemGenerator).iter().collect();

    let join = |position: usize| {
        let line = &lines[position];
        let (order, part) = (&orders[&line.l_orderkey], &parts[&line.l_partkey]);
        let (customer, supplier) = (&customers[&order.o_custkey], &suppliers[&line.l_suppkey]);
        let stock = &stocks[&(line.l_partkey, line.l_suppkey)];
        let nation = &nations[customer.c_nationkey as usize];
        [
            ("orderkey", integer(line.l_orderkey)),
            ("l_linenumber", integer(line.l_linenumber)),
            ("partkey", integer(line.l_partkey)),
            ("suppkey", integer(line.l_suppkey)),
            ("l_quantity", integer(line.l_quantity)),
            ("l_extendedprice", money(line.l_extendedprice)),
            ("l_discount", money(line.l_discount)),
            ("l_tax", money(line.l_tax)),
            ("l_returnflag", text(line.l_returnflag)),
            ("l_shipdate", date(line.l_shipdate)),
            ("l_receiptdate", date(line.l_receiptdate)),
            ("l_shipmode", text(line.l_shipmode)),
            ("l_comment", text(line.l_comment)),
            ("custkey", integer(order.o_custkey)),
            ("o_orderstatus", text(order.o_orderstatus)),
            ("o_totalprice", money(order.o_totalprice)),
            ("o_orderdate", date(order.o_orderdate)),
            ("o_orderpriority", text(order.o_orderpriority)),
            ("c_name", text(customer.c_name)),
            ("c_acctbal", money(customer.c_acctbal)),
            ("c_mktsegment", text(customer.c_mktsegment)),
            ("nationkey", integer(customer.c_nationkey)),
            ("n_name", text(nation.n_name)),
            ("regionkey", integer(nation.n_regionkey)),
            ("r_name", text(regions[nation.n_regionkey as usize].r_name)),
            ("p_brand", text(part.p_brand)),
            ("p_mfgr", text(part.p_mfgr)),
            ("p_type", text(part.p_type)),
            ("p_size", integer(part.p_size)),
            ("p_retailprice", money(part.p_retailprice)),
            ("s_name", text(supplier.s_name)),
            ("s_nationkey", integer(supplier.s_nationkey)),
            ("s_acctbal", money(supplier.s_acctbal)),
            ("ps_availqty", integer(stock.ps_availqty)),
            ("ps_supplycost", money(stock.ps_supplycost)),
        ]
    };
    let rows: Vec<_> = index::sample(random, lines.len(), ROWS).iter().map(join).collect();
    let columns = rows[0].iter().enumerate().map(|(position, (name, (domain, _)))| {
        SampleColumn::new(name, *domain, rows.iter().map(|row| row[position].1.1.clone()))
    });
    Sample { columns: columns.collect() }
}

fn integer(number: impl Into<i64>) -> (Domain, Value) {
    (Domain::Integer, Value::int(number.into()))
}

fn money(cents: TPCHDecimal) -> (Domain, Value) {
    (Domain::Decimal, Value::Exact(Decimal::new(cents.into_inner(), 2)))
}

fn text(text: impl Display) -> (Domain, Value) {
    (Domain::Text, Value::text(text.to_string().trim()))
}

fn date(date: TPCHDate) -> (Domain, Value) {
    (Domain::Date, NaiveDate::from_epoch_days(date.to_unix_epoch()).map_or(Value::Null, Value::Date))
}
