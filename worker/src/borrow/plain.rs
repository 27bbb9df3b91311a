//! The plain table: numbered rows of arguments, in nullable columns with no index. It is read with no join or filter.

use tqs_common::ast::{Expr, NodeMut, Query, Select, Source};
use tqs_common::control::Control;
use tqs_common::database::{Column, Database, Table};
use tqs_common::dialect::Dialect;
use tqs_common::render::{self, Layout};
use tqs_common::rows::TextRows;
use tqs_common::types::Type;
use tqs_common::value::{Row, Value};

pub const NAME: &str = "tqs_plain";

/// Its first column is the row's number, and each other is a slot for an argument.
pub struct PlainTable(Database);

impl PlainTable {
    pub fn new(slots: &[Type]) -> PlainTable {
        let column = |name, ty| Column { name, ty, not_null: false };
        let slots = (1..).zip(slots).map(|(number, ty)| column(format!("a{number}"), *ty));
        let columns = [column("n".into(), Type::INT)].into_iter().chain(slots).collect();
        PlainTable(Database { tables: vec![Table { name: NAME.into(), columns, ..Table::default() }] })
    }

    /// With slots for these arguments, and for two of each type in the database, since making a table is slow.
    pub fn roomy(arguments: &[Type], database: &Database) -> PlainTable {
        let mut slots = arguments.to_vec();
        for column in database.tables.iter().flat_map(|table| &table.columns).take(100) {
            while slots.iter().filter(|ty| **ty == column.ty).count() < 2 {
                slots.push(column.ty);
            }
        }
        PlainTable::new(&slots)
    }

    /// A column for each argument, if it has enough of each type.
    pub fn slots_for(&self, arguments: &[Type]) -> Option<Vec<usize>> {
        let (columns, mut slots) = (&self.0.tables[0].columns, Vec::new());
        for ty in arguments {
            slots.push((1..columns.len()).find(|slot| columns[*slot].ty == *ty && !slots.contains(slot))?);
        }
        Some(slots)
    }

    pub fn create(&self, dialect: &Dialect) -> String {
        let create = render::create_table(dialect, &self.0, 0).remove(0);
        if dialect.borrowed().temporary { create.replacen("CREATE", "CREATE TEMPORARY", 1) } else { create }
    }

    pub fn drop(&self, dialect: &Dialect) -> String {
        render::drop_table(dialect, &self.0.tables[0])
    }

    pub fn clear(&self, dialect: &Dialect) -> String {
        format!("{} {NAME}", dialect.borrowed().clear.as_deref().unwrap_or("DELETE FROM"))
    }

    pub fn insert(&self, dialect: &Dialect, slots: &[usize], arguments: &[Row]) -> String {
        let numbered = (1..).zip(arguments).map(|(number, row)| [&[Value::int(number)], &row[..]].concat());
        render::insert_into(dialect, &self.0.tables[0], &[&[0], slots].concat(), &Vec::from_iter(numbered))
    }

    /// In `items`, the nth column of alias 0 is the nth argument.
    pub fn select(&self, dialect: &Dialect, slots: &[usize], mut items: Vec<Expr>) -> String {
        for item in &mut items {
            NodeMut::Expr(item).replace_columns(&mut |argument| Some(Expr::column(0, slots[argument.column])));
        }
        items.insert(0, Expr::column(0, 0));
        let query =
            Query::from(Select { items, from: Some(Source::Table { alias: 0, table: 0 }), ..Select::default() });
        render::select(dialect, &self.0, &query, &[], Layout::OneLine)
    }
}

/// The rows of a `select` in the order of their arguments, without their numbers.
pub fn in_order(mut rows: TextRows) -> TextRows {
    rows.retain(|row| row.len() > 1);
    rows.sort_by_cached_key(|row| row[0].as_ref().and_then(|number| number.parse::<usize>().ok()));
    rows.iter_mut().for_each(|row| _ = row.remove(0));
    rows
}

/// The controls under which it is read.
pub fn controls(dialect: &Dialect) -> Vec<Control> {
    dialect.borrowed().switches_off.iter().map(|name| Control::Switch { name: name.clone(), on: false }).collect()
}

/// Statements that show an expression's values for these arguments, in an empty database.
pub fn script(dialect: &Dialect, types: &[Type], arguments: &[Row], expr: &Expr) -> Vec<String> {
    let (table, slots) = (PlainTable::new(types), Vec::from_iter(1..=types.len()));
    let statements = vec![
        table.create(dialect),
        table.insert(dialect, &slots, arguments),
        table.select(dialect, &slots, vec![expr.clone()]),
    ];
    [
        dialect.preamble(),
        render::change_settings(dialect, &[], &controls(dialect)),
        dialect.borrowed().setup_for(&statements),
        statements,
    ]
    .concat()
}
