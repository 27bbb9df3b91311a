//! The paper's running example: orders of goods by users.

use rand::RngExt;
use rand::seq::index;

use super::sample::{Sample, SampleColumn};
use crate::seed::Random;
use crate::value::{Decimal, Value};
use crate::wide::Domain;

const GOODS: [&str; 8] = ["book", "food", "flower", "lamp", "pen", "tea", "soap", "cup"];
const USERS: [&str; 8] = ["Tom", "Peter", "Bob", "Ann", "Mei", "Omar", "Ida", "Raj"];

/// goodsId → goodsName → price, and userId → userName. Only orderId, goodsId and userId together tell rows apart.
pub(super) fn sample(rows: usize, random: &mut Random) -> Sample {
    let (orders, goods, users) = (rows / 16, rows / 8, rows / 16);
    let goods_names = goods / 3;
    let prices: Vec<i64> = (0..goods_names).map(|name| name as i64 * 250 + 50 * random.random_range(1..=5)).collect();
    let lines: Vec<(usize, usize, usize)> = index::sample(random, orders * goods * users, rows)
        .iter()
        .map(|line| (line % orders, line / orders % goods, line / orders / goods))
        .collect();
    let column = |name, domain, cell: &dyn Fn(usize, usize, usize) -> Value| {
        SampleColumn::new(name, domain, lines.iter().map(|&(order, good, user)| cell(order, good, user)))
    };
    let columns = vec![
        column("orderId", Domain::Integer, &|order, _, _| Value::int(1 + order as i64)),
        column("goodsId", Domain::Integer, &|_, good, _| Value::int(1 + good as i64)),
        column("goodsName", Domain::Text, &|_, good, _| nth_name(&GOODS, good % goods_names)),
        column("userId", Domain::Integer, &|_, _, user| Value::int(1 + user as i64)),
        column("userName", Domain::Text, &|_, _, user| nth_name(&USERS, user % (users * 3 / 4))),
        column("price", Domain::Decimal, &|_, good, _| Value::Exact(Decimal::new(prices[good % goods_names], 2))),
    ];
    Sample { columns }
}

fn nth_name(names: &[&str], number: usize) -> Value {
    match (names[number % names.len()], number / names.len()) {
        (name, 0) => Value::text(name),
        (name, round) => Value::text(&format!("{name}{round}")),
    }
}
