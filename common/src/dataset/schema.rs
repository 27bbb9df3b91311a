//! A dataset's FDs and tables, by name, for showing to a user.

use serde::Serialize;

use super::file::{self, Contents, Extent, Table};
use super::pick_columns::Layouts;
use super::tables::{self, Link, OwnTables};
use super::{DataError, DataOptions, FEWEST_GENERATED_ROWS, Problem, sample_random, shop, structure, tpch};
use crate::database::{Index, IndexKind};
use crate::fd::{self, ColumnSet, Partition};
use crate::render::type_name;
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
    /// Of a table that was split off, the key's come first.
    pub columns: Vec<String>,
    pub key: Vec<String>,
    /// The table that holds `key` as a foreign key.
    pub referenced_by: Option<String>,
}

/// What more there is to say of a table that a dump or an SQLite file defines.
#[derive(Debug, PartialEq, Serialize)]
pub struct OwnTable {
    pub rows: usize,
    /// In SQL, one for each of its columns.
    pub types: Vec<String>,
    pub indexes: Vec<NamedIndex>,
    pub foreign_keys: Vec<NamedLink>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct NamedIndex {
    pub name: String,
    pub unique: bool,
    pub columns: Vec<String>,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct NamedLink {
    pub columns: Vec<String>,
    pub parent: String,
    pub parent_columns: Vec<String>,
    /// If not, it was guessed.
    pub declared: bool,
}

impl Schema {
    /// The default dataset has another structure in each world; `seed` picks one.
    pub fn discover(options: &DataOptions, seed: u64, exact: bool) -> Result<Schema, DataError> {
        Schema::with_own_tables(options, seed, exact).map(|(schema, _)| schema)
    }

    /// With one more description for each of `tables`, if they are the file's own.
    pub fn with_own_tables(
        options: &DataOptions,
        seed: u64,
        exact: bool,
    ) -> Result<(Schema, Vec<OwnTable>), DataError> {
        let mut random = sample_random(seed);
        let generated = |sample: super::Sample| {
            Ok(Contents::Wide(Table { rows: sample.row_count() as u64, sample, notes: Vec::new() }))
        };
        let contents = match options.data.as_deref() {
            None => generated(structure::sample(FEWEST_GENERATED_ROWS, &mut random)),
            Some("shop") => generated(shop::sample(FEWEST_GENERATED_ROWS, &mut random)),
            Some("tpch") => generated(tpch::sample(&mut random)),
            Some(path) => file::open(path, options, if exact { Extent::Whole } else { Extent::Sampled }, random),
        };
        let described = contents.and_then(|contents| match contents {
            Contents::Wide(table) => Ok((describe(table, seed, exact)?, Vec::new())),
            Contents::Own(_) if exact => {
                Err(tables::problem("--exact is for one wide table, and this file has its own tables"))
            }
            Contents::Own(own) => Ok(describe_own(own)),
        });
        described.map_err(|problem| options.error(problem))
    }
}

fn describe_own(OwnTables { tables, links, sizes, dialect, notes }: OwnTables) -> (Schema, Vec<OwnTable>) {
    let names =
        |table: usize, columns: &[usize]| columns.iter().map(|&at| tables[table].columns[at].name.clone()).collect();
    let (mut named, mut own, mut columns, mut types) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (at, table) in tables.iter().enumerate() {
        let (primary, others): (Vec<_>, Vec<_>) =
            table.indexes.iter().partition(|index| index.kind == IndexKind::Primary);
        columns.extend(table.columns.iter().map(|column| format!("{}.{}", table.name, column.name)));
        types.extend(table.columns.iter().map(|column| format!("{:?}", tables::domain(column.ty)).to_lowercase()));
        named.push(NamedTable {
            name: table.name.clone(),
            columns: table.columns.iter().map(|column| column.name.clone()).collect(),
            key: primary.first().map_or(Vec::new(), |key| names(at, &key.columns)),
            referenced_by: links.iter().find(|link| link.parent == at).map(|link| tables[link.child].name.clone()),
        });
        let index = |index: &Index| NamedIndex {
            name: index.name.clone(),
            unique: index.kind == IndexKind::Unique,
            columns: names(at, &index.columns),
        };
        let link = |link: &Link| NamedLink {
            columns: names(at, &link.child_columns),
            parent: tables[link.parent].name.clone(),
            parent_columns: names(link.parent, &link.parent_columns),
            declared: link.is_declared,
        };
        own.push(OwnTable {
            rows: sizes[at],
            types: table.columns.iter().map(|column| type_name(&dialect, column.ty)).collect(),
            indexes: others.into_iter().map(index).collect(),
            foreign_keys: links.iter().filter(|link| link.child == at).map(link).collect(),
        });
    }
    let (rows, sampled_rows) = (sizes.iter().sum::<usize>() as u64, tables.iter().map(|table| table.rows.len()).sum());
    (
        Schema {
            format: FORMAT,
            rows,
            sampled_rows,
            columns,
            types,
            exact: false,
            fds: Vec::new(),
            tables: named,
            notes,
        },
        own,
    )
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
