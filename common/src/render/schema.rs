//! Statements that create tables.

use super::literal::identifier;
use super::query::Writer;
use super::{Layout, fill, insert_rows};
use crate::ast::{Expr, Node, Query};
use crate::database::{Database, Index, IndexKind, Table};
use crate::dialect::constructs::TableRecipe;
use crate::dialect::{Dialect, Feature};
use crate::types::{TextKind, Type};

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
            let ty = type_name(dialect, column.ty);
            // A type may say NULL, where that is not the engine's default for it.
            let ty = if column.not_null { format!("{} NOT NULL", ty.trim_end_matches(" NULL")) } else { ty };
            followed_by(identifier(dialect, &column.name), ty.trim())
        })
        .collect();
    if let Some(generated) = table.physical.generated {
        let (expr, kept) =
            (declared(dialect, table, &generated.expr()), if generated.stored { "STORED" } else { "VIRTUAL" });
        definitions[generated.column] += &format!(" GENERATED ALWAYS AS ({expr}) {kept}");
    }
    let mut later = of_recipes(dialect, table, |recipe| &recipe.after_creating);
    let style = &dialect.description().spelling.tables;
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
            let filter = table.details(&index.name).and_then(|details| details.filter.as_ref());
            let filter =
                filter.map(|filter| format!(" WHERE {}", declared(dialect, table, filter))).unwrap_or_default();
            later.push(followed_by(
                format!("CREATE {unique}INDEX {index_name} ON {name} ({key}){filter}"),
                &style.index_suffix,
            ));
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
    for suffix in of_recipes(dialect, table, |recipe| std::slice::from_ref(&recipe.suffix)) {
        create = followed_by(create, &suffix);
    }
    [vec![create], later].concat()
}

fn followed_by(statement: String, suffix: &str) -> String {
    if suffix.is_empty() { statement } else { format!("{statement} {suffix}") }
}

/// One part of each of the table's recipes, filled in.
pub(super) fn of_recipes(dialect: &Dialect, table: &Table, part: fn(&TableRecipe) -> &[String]) -> Vec<String> {
    let mut texts = Vec::new();
    for applied in &table.physical.recipes {
        let column = column_list(dialect, table, applied.column.as_slice());
        let templates = applied.recipe(dialect).into_iter().flat_map(part).filter(|template| !template.is_empty());
        texts.extend(templates.map(|template| fill(template, &[("table", &table.name), ("column", &column)])));
    }
    texts
}

fn declared(dialect: &Dialect, table: &Table, expr: &Expr) -> String {
    let (database, query) = (Database::default(), Query::default());
    let mut writer = Writer::new(dialect, &database, &query, &[], Layout::OneLine);
    writer.defining = Some(table);
    writer.text_of(|writer| writer.expr(expr))
}

pub(super) fn column_list(dialect: &Dialect, table: &Table, columns: &[usize]) -> String {
    columns.iter().map(|&column| identifier(dialect, &table.columns[column].name)).collect::<Vec<_>>().join(", ")
}

fn index_key(dialect: &Dialect, table: &Table, index: &Index) -> String {
    let details = table.details(&index.name).cloned().unwrap_or_default();
    let part = |(at, &column): (usize, &usize)| {
        let name = identifier(dialect, &table.columns[column].name);
        let names_it = |expr: &&Expr| Node::Expr(expr).columns().iter().any(|it| it.column == column);
        let part = match (details.expression.as_ref().filter(names_it), table.columns[column].ty, details.prefix) {
            (Some(expression), ..) => format!("({})", declared(dialect, table, expression)),
            (None, Type::Text { .. }, Some(prefix)) => format!("{name}({prefix})"),
            (None, Type::Text { kind: TextKind::Unbounded, .. }, None) if dialect.spelling().inline_indexes => {
                format!("{name}({TEXT_INDEX_PREFIX})")
            }
            _ => name,
        };
        if at < 8 && details.descending >> at & 1 == 1 { part + " DESC" } else { part }
    };
    let key = index.columns.iter().enumerate().map(part).collect::<Vec<_>>().join(", ");
    table.index_keys.get(&index.name).map_or_else(|| key.clone(), |template| template.replace("{0}", &key))
}

pub fn drop_table(dialect: &Dialect, table: &Table) -> String {
    format!("DROP TABLE {}", identifier(dialect, &table.name))
}
