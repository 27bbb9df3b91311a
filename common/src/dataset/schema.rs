//! A dataset's FDs and tables, by name, for showing to a user.

use serde::Serialize;

use super::file::{self, Extent, Table};
use super::pick_columns::Layouts;
use super::{DataError, DataOptions, FEWEST_GENERATED_ROWS, Problem, sample_random, shop, structure, tpch};
use crate::fd::{self, ColumnSet, Partition};
use crate::wide::Relation;

const FORMAT: u32 = 1;

#[derive(Debug, PartialEq, Serialize)]
pub struct Schema {
    pub format: u32,
    pub rows: u64,
    /// The rows that the FDs are known to hold on.
    pub sampled_rows: usize,
    pub columns: Vec<String>,
    /// One for each of `columns`.
    pub types: Vec<String>,
    /// Whether `fds` are all the minimal FDs, or those that `tables` were split on.
    pub exact: bool,
    pub fds: Vec<NamedFd>,
    /// Of a table too wide to normalise at once, those of one choice of related columns.
    pub tables: Vec<NamedTable>,
    pub notes: Vec<String>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct NamedFd {
    pub lhs: Vec<String>,
    pub rhs: String,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct NamedTable {
    pub name: String,
    /// The key's come first.
    pub columns: Vec<String>,
    pub key: Vec<String>,
    /// The table that holds `key` as a foreign key.
    pub referenced_by: Option<String>,
}

impl Schema {
    /// The default dataset has another structure in each world; `seed` picks one.
    pub fn discover(options: &DataOptions, seed: u64, exact: bool) -> Result<Schema, DataError> {
        let mut random = sample_random(seed);
        let generated = |sample: super::Sample| Table { rows: sample.row_count() as u64, sample, notes: Vec::new() };
        let table = match options.data.as_deref() {
            None => Ok(generated(structure::sample(FEWEST_GENERATED_ROWS, &mut random))),
            Some("shop") => Ok(generated(shop::sample(FEWEST_GENERATED_ROWS, &mut random))),
            Some("tpch") => Ok(generated(tpch::sample(&mut random))),
            Some(path) => file::read(path, options, if exact { Extent::Whole } else { Extent::Sampled }, random),
        };
        table.and_then(|table| describe(table, seed, exact)).map_err(|problem| options.error(problem))
    }
}

fn describe(Table { sample, rows, mut notes }: Table, seed: u64, exact: bool) -> Result<Schema, Problem> {
    let columns: Vec<String> = sample.columns.iter().map(|column| column.name.clone()).collect();
    let types = sample.columns.iter().map(|column| format!("{:?}", column.domain).to_lowercase()).collect();
    let sampled_rows = sample.row_count();
    let mut fds = Vec::new();
    if exact {
        let partitions: Vec<&Partition> = sample.columns.iter().map(|column| &column.partition).collect();
        for fd in fd::discover_all(&partitions).map_err(|_| Problem::TooManyFds { columns: columns.len() })? {
            let lhs = fd.lhs.iter().map(|column| columns[column].clone()).collect();
            fds.push(NamedFd { lhs, rhs: columns[fd.rhs].clone() });
        }
    }
    let layout = if columns.len() <= ColumnSet::CAPACITY {
        sample.lay_out_all(usize::MAX)
    } else {
        notes.push("each world takes other columns of a table this wide; the tables shown are one choice".into());
        Layouts::new(sample, seed).choose(&mut sample_random(seed)).clone()
    };
    let names = |positions: &[usize]| positions.iter().map(|&at| columns[layout.columns[at]].clone()).collect();
    let table_name = |position: usize| format!("t{position}");
    let named = |(position, relation): (usize, &Relation)| NamedTable {
        name: table_name(position),
        columns: names(&relation.columns),
        key: names(&relation.key),
        referenced_by: relation.referenced_by.map(table_name),
    };
    let tables: Vec<NamedTable> = layout.decomposition.relations.iter().enumerate().map(named).collect();
    if tables[1..].iter().all(|table| table.columns == table.key) {
        notes.push("the table has no useful FD, so it is joined with lists of its own values".into());
    }
    for table in tables[1..].iter().filter(|_| !exact) {
        let dependents = &table.columns[table.key.len()..];
        fds.extend(dependents.iter().map(|rhs| NamedFd { lhs: table.key.clone(), rhs: rhs.clone() }));
    }
    Ok(Schema { format: FORMAT, rows, sampled_rows, columns, types, exact, fds, tables, notes })
}
