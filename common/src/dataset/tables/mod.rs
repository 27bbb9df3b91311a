//! A user's own tables, from a dump (`dump`) or an SQLite file (`sqlite_file`).
//!
//! Both give the tables as they are defined, with all their rows (`definition`). A sample of the rows that keeps them
//! joined (`links`) is typed (`typed`), and each world takes its rows from that in the same way.

mod definition;
mod dump;
mod links;
mod sqlite_file;
#[cfg(test)]
mod tests;
mod typed;

use std::io::{self, Read};

use rand::seq::IteratorRandom;

use super::Problem;
use crate::database::{Column, Index, IndexKind, Table};
use crate::dialect::{Dialect, DialectName};
use crate::render::type_name;
use crate::script;
use crate::seed::Random;
use crate::value::Value;
use crate::wide::{Decomposition, Relation, WideColumn, WideTable};
use definition::{Defined, Definitions, LONGEST_TEXT};
pub(super) use dump::is_sql;
pub(crate) use links::Link;
pub(super) use typed::domain;

const LARGEST_DUMP_MIB: u64 = 256;
const SAMPLE_ROWS: usize = 2_000;
const MOST_WORLD_TABLES: usize = 8;
/// Their joins have no lineage, so the oracle tests every pair of rows.
const MOST_WORLD_ROWS: usize = 800;

/// At least one of the tables has a row.
pub(crate) struct OwnTables {
    /// With a sample of their rows. Their foreign keys are in `links`.
    pub tables: Vec<Table>,
    pub links: Vec<Link>,
    /// By table, the rows in the file.
    pub sizes: Vec<usize>,
    /// The one that the file is written in.
    pub dialect: Dialect,
    pub notes: Vec<String>,
}

impl OwnTables {
    pub(super) fn from_dump(stream: impl Read, random: &mut Random) -> Result<OwnTables, Problem> {
        let (mut bytes, mut notes) = (Vec::new(), Vec::new());
        stream.take((LARGEST_DUMP_MIB << 20) + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > LARGEST_DUMP_MIB << 20 {
            return Err(problem(format!("the dump is larger than {LARGEST_DUMP_MIB} MiB; dump fewer tables or rows")));
        }
        let text = script::decode(&std::mem::take(&mut bytes));
        let dialect = dump::dialect_of(&text);
        OwnTables::new(dialect, dump::read(&dialect, &text, &mut notes).map_err(problem)?, notes, random)
    }

    pub(super) fn from_sqlite_file(path: &str, random: &mut Random) -> Result<OwnTables, Problem> {
        let (dialect, mut notes) = (Dialect::new(DialectName::Sqlite), Vec::new());
        OwnTables::new(dialect, sqlite_file::read(&dialect, path, &mut notes).map_err(problem)?, notes, random)
    }

    fn new(
        dialect: Dialect,
        mut read: Definitions,
        mut notes: Vec<String>,
        random: &mut Random,
    ) -> Result<OwnTables, Problem> {
        read.tables.retain(|table| !table.columns.is_empty());
        let sizes: Vec<usize> = read.tables.iter().map(|table| table.rows.len()).collect();
        if sizes.iter().all(|&size| size == 0) {
            return Err(problem(if sizes.is_empty() { "it creates no table" } else { "none of its tables has a row" }));
        }
        let links = links::find(&read);
        let picked = links::pick(&sizes, &Vec::from_iter(&links), SAMPLE_ROWS, random);
        let mut retyped = Vec::new();
        let tables =
            read.tables.iter().zip(&picked).map(|(table, rows)| sample(&dialect, table, rows, &mut retyped)).collect();
        notes.extend((!retyped.is_empty()).then(|| format!("these columns have another type: {}", retyped.join(", "))));
        notes.extend(read.has_long_text.then(|| format!("texts were cut to their first {LONGEST_TEXT} characters")));
        if links.iter().any(|link| !link.is_declared) {
            notes.push("no foreign key is declared, so they were guessed from names and values".into());
        }
        Ok(OwnTables { tables, links: links.iter().map(|link| link.within(&picked)).collect(), sizes, dialect, notes })
    }

    /// The tables of one world with about `rows` rows each, and the links among them.
    pub fn draw(&self, rows: usize, random: &mut Random) -> (Vec<Table>, Vec<Link>) {
        let count = self.tables.len();
        let start = (0..count).filter(|&table| self.sizes[table] > 0).choose(random).unwrap_or_default();
        let chosen = links::neighbourhood(start, count, &self.links, MOST_WORLD_TABLES, random);
        let position = |table: usize| chosen.binary_search(&table).ok();
        let links: Vec<&Link> =
            self.links.iter().filter(|link| position(link.child).and(position(link.parent)).is_some()).collect();
        let sizes: Vec<usize> =
            (0..count).map(|table| position(table).map_or(0, |_| self.tables[table].rows.len())).collect();
        let picked = links::pick(&sizes, &links, rows.min(MOST_WORLD_ROWS), random);
        let table = |&at: &usize| {
            let Table { name, columns, indexes, rows, .. } = &self.tables[at];
            let rows = picked[at].iter().map(|&row| rows[row as usize].clone()).collect();
            Table { name: name.clone(), columns: columns.clone(), indexes: indexes.clone(), rows, ..Table::default() }
        };
        let link = |link: &&Link| {
            let mut link = link.within(&picked);
            (link.child, link.parent) = (position(link.child)?, position(link.parent)?);
            Some(link)
        };
        (chosen.iter().map(table).collect(), links.iter().filter_map(link).collect())
    }

    pub(super) fn draw_one(&self, rows: usize, random: &mut Random) -> (WideTable, Decomposition) {
        let table = self.draw(rows, random).0.into_iter().max_by_key(|table| table.rows.len()).unwrap_or_default();
        let root = Relation { columns: (0..table.columns.len()).collect(), key: Vec::new(), referenced_by: None };
        let columns =
            table.columns.into_iter().map(|Column { name, ty, .. }| WideColumn { name, domain: typed::domain(ty) });
        (WideTable { columns: columns.collect(), rows: table.rows }, Decomposition { relations: vec![root] })
    }
}

pub(super) fn problem(why: impl ToString) -> Problem {
    Problem::Unreadable(io::Error::other(why.to_string()))
}

fn sample(dialect: &Dialect, defined: &Defined, picked: &[u32], retyped: &mut Vec<String>) -> Table {
    let mut table = Table { name: defined.name.clone(), rows: vec![Vec::new(); picked.len()], ..Table::default() };
    let mut rows: Vec<_> = picked.iter().map(|&row| definition::cells(&defined.rows[row as usize])).collect();
    for column in &defined.columns {
        let cells: Vec<Option<&str>> = rows.iter_mut().map(|row| row.next().flatten()).collect();
        let (ty, values, is_own) = typed::column(dialect, column, &cells);
        retyped.extend((!is_own).then(|| format!("{}.{} is {}", table.name, column.name, type_name(dialect, ty))));
        let not_null = column.not_null && !values.contains(&Value::Null);
        table.columns.push(Column { name: column.name.clone(), ty, not_null });
        table.rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value));
    }
    for (number, key) in (1..).zip(&defined.keys) {
        let Some(columns) = key.columns.iter().map(|name| defined.position(name)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let suffix = if key.kind == IndexKind::Primary { "pkey".into() } else { format!("key{number}") };
        let name = key.name.clone().unwrap_or_else(|| format!("{}_{suffix}", table.name));
        table.indexes.extend((!columns.is_empty()).then_some(Index { name, kind: key.kind, columns }));
    }
    table
}
