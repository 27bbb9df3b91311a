//! Statements that create and fill tables.

use super::literal::{cell, identifier};
use crate::database::{Database, Index, IndexKind, Table};
use crate::dialect::{Dialect, Feature};
use crate::types::{TextKind, Type};
use crate::value::Row;

const ROWS_PER_INSERT: usize = 500;
const TEXT_INDEX_PREFIX: usize = 16;

pub fn type_name(dialect: &Dialect, ty: Type) -> String {
    let spelling = dialect.spelling();
    match ty {
        Type::Text { kind, collation } => {
            let name = match kind {
                TextKind::Char(length) => format!("CHAR({length})"),
                TextKind::Varchar(length) => format!("VARCHAR({length})"),
                TextKind::Unbounded => spelling.type_name(Type::TEXT).unwrap_or("TEXT").into(),
            };
            match collation.and_then(|collation| spelling.collation_name(collation)) {
                Some(collation) => format!("{name} COLLATE {collation}"),
                None => name,
            }
        }
        Type::Decimal { precision, scale } => {
            format!("{}({precision},{scale})", spelling.type_name(ty).unwrap_or("DECIMAL"))
        }
        // The widest integer holds whatever a type that the engine lacks would have.
        Type::Null | Type::Bool | Type::Int { .. } => spelling.type_name(ty).unwrap_or("BIGINT").into(),
        Type::Opaque(declared) => declared.sql().into(),
        Type::Float => spelling.type_name(ty).unwrap_or("FLOAT").into(),
        Type::Double => spelling.type_name(ty).unwrap_or("DOUBLE").into(),
        Type::Date => spelling.type_name(ty).unwrap_or("DATE").into(),
        Type::DateTime => spelling.type_name(ty).unwrap_or("TIMESTAMP").into(),
    }
}

pub fn create_database(dialect: &Dialect, database: &Database) -> Vec<String> {
    let tables = database.creation_order().into_iter();
    tables
        .flat_map(|table| [create_table(dialect, database, table), insert_rows(dialect, &database.tables[table])])
        .flatten()
        .collect()
}

/// CREATE TABLE and the table's indexes.
pub fn create_table(dialect: &Dialect, database: &Database, table: usize) -> Vec<String> {
    let table = &database.tables[table];
    let name = identifier(dialect, &table.name);
    let mut definitions: Vec<String> = (table.columns.iter())
        .map(|column| {
            let constraint = if column.not_null { " NOT NULL" } else { "" };
            format!("{} {}", identifier(dialect, &column.name), type_name(dialect, column.ty)).trim_end().to_owned()
                + constraint
        })
        .collect();
    let (mut later, style) = (Vec::new(), &dialect.description().spelling.tables);
    for index in &table.indexes {
        let (index_name, key) = (identifier(dialect, &index.name), index_key(dialect, table, index));
        let unique = if index.kind == IndexKind::Unique { "UNIQUE " } else { "" };
        if index.kind == IndexKind::Primary {
            definitions.push(format!("PRIMARY KEY ({key})"));
        } else if style.only_constraints {
            definitions.extend((index.kind == IndexKind::Unique).then(|| format!("UNIQUE ({key})")));
        } else if dialect.spelling().inline_indexes {
            definitions.push(format!("{unique}KEY {index_name} ({key})"));
        } else {
            later
                .push(followed_by(format!("CREATE {unique}INDEX {index_name} ON {name} ({key})"), &style.index_suffix));
        }
    }
    for key in &table.foreign_keys {
        let parent = &database.tables[key.parent];
        definitions.push(format!(
            "FOREIGN KEY ({}) REFERENCES {} ({})",
            column_list(dialect, table, &key.columns),
            identifier(dialect, &parent.name),
            column_list(dialect, parent, &key.parent_columns)
        ));
    }
    let suffix = if table.indexes.is_empty() { &style.suffix } else { &style.indexed_suffix };
    let mut create = followed_by(format!("CREATE TABLE {name} ({})", definitions.join(", ")), suffix);
    if dialect.has(Feature::TransientStatistics) {
        create = format!("{create} {}", Feature::TransientStatistics.name());
    }
    [vec![create], later].concat()
}

fn followed_by(statement: String, suffix: &str) -> String {
    if suffix.is_empty() { statement } else { format!("{statement} {suffix}") }
}

fn column_list(dialect: &Dialect, table: &Table, columns: &[usize]) -> String {
    columns.iter().map(|&column| identifier(dialect, &table.columns[column].name)).collect::<Vec<_>>().join(", ")
}

fn index_key(dialect: &Dialect, table: &Table, index: &Index) -> String {
    let part = |&column: &usize| {
        let name = identifier(dialect, &table.columns[column].name);
        match table.columns[column].ty {
            Type::Text { kind: TextKind::Unbounded, .. } if dialect.spelling().inline_indexes => {
                format!("{name}({TEXT_INDEX_PREFIX})")
            }
            _ => name,
        }
    };
    let key = index.columns.iter().map(part).collect::<Vec<_>>().join(", ");
    table.index_keys.get(&index.name).map_or_else(|| key.clone(), |template| template.replace("{0}", &key))
}

/// The table's INSERTs, and ANALYZE if it has statistics.
pub fn insert_rows(dialect: &Dialect, table: &Table) -> Vec<String> {
    let name = identifier(dialect, &table.name);
    let all = Vec::from_iter(0..table.columns.len());
    let insert = |rows: &[Row]| format!("INSERT INTO {name} VALUES {}", values(dialect, table, &all, rows));
    let analyze =
        (table.analyzed && dialect.has(Feature::Analyze)).then(|| format!("{} {name}", dialect.spelling().analyze));
    table.rows.chunks(ROWS_PER_INSERT).map(insert).chain(analyze).collect()
}

/// An INSERT of rows that have only these of the table's columns.
pub fn insert_into(dialect: &Dialect, table: &Table, columns: &[usize], rows: &[Row]) -> String {
    let (name, list) = (identifier(dialect, &table.name), column_list(dialect, table, columns));
    format!("INSERT INTO {name} ({list}) VALUES {}", values(dialect, table, columns, rows))
}

fn values(dialect: &Dialect, table: &Table, columns: &[usize], rows: &[Row]) -> String {
    let row = |row: &Row| {
        let cells = row.iter().zip(columns).map(|(value, &column)| cell(dialect, value, table.columns[column].ty));
        format!("({})", cells.collect::<Vec<_>>().join(", "))
    };
    rows.iter().map(row).collect::<Vec<_>>().join(", ")
}

pub fn drop_table(dialect: &Dialect, table: &Table) -> String {
    format!("DROP TABLE {}", identifier(dialect, &table.name))
}
