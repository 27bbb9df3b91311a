//! Statements that fill tables.

use rust_decimal::Decimal;

use super::literal::{cell, identifier};
use super::schema::{column_list, of_recipes};
use crate::database::Table;
use crate::dialect::{Dialect, Feature};
use crate::value::{Row, Value};

const ROWS_PER_INSERT: usize = 500;
/// So many rows whose columns are constant or count up are written as a formula.
const SHORTEST_RUN: usize = 16;
/// MySQL and MariaDB end a recursion after 1,000 rounds.
const LONGEST_RUN: usize = 900;

/// The table's INSERTs, and ANALYZE if it has statistics.
pub fn insert_rows(dialect: &Dialect, table: &Table) -> Vec<String> {
    let generated = table.physical.generated.map(|generated| generated.column);
    let columns: Vec<usize> = (0..table.columns.len()).filter(|column| Some(*column) != generated).collect();
    let name = identifier(dialect, &table.name);
    let head = match generated {
        Some(_) => format!("INSERT INTO {name} ({})", column_list(dialect, table, &columns)),
        None => format!("INSERT INTO {name}"),
    };
    let listed = |rows: &[Row]| {
        let rows = rows.iter().map(|row| tuple(dialect, table, columns.iter().map(|&column| (&row[column], column))));
        format!("{head} VALUES {}", rows.collect::<Vec<_>>().join(", "))
    };
    let (mut statements, mut written, mut start) = (Vec::new(), 0, 0);
    while start + SHORTEST_RUN <= table.rows.len() && dialect.has(Feature::Recursive) {
        let run = run_at(table, start);
        if run.len() >= SHORTEST_RUN {
            statements.extend(table.rows[written..start].chunks(ROWS_PER_INSERT).map(listed));
            statements.push(format!("{head} {}", formula(dialect, table, &columns, run)));
            written = start + run.len();
        }
        start = written.max(start + 1);
    }
    statements.extend(table.rows[written..].chunks(ROWS_PER_INSERT).map(listed));
    if table.analyzed && dialect.has(Feature::Analyze) {
        statements.push(format!("{} {name}", dialect.spelling().analyze));
        statements.extend(of_recipes(dialect, table, |recipe| &recipe.after_analyzing));
    }
    statements
}

/// An INSERT of rows that have only these of the table's columns.
pub fn insert_into(dialect: &Dialect, table: &Table, columns: &[usize], rows: &[Row]) -> String {
    let (name, list) = (identifier(dialect, &table.name), column_list(dialect, table, columns));
    let rows = rows.iter().map(|row| tuple(dialect, table, row.iter().zip(columns.iter().copied())));
    format!("INSERT INTO {name} ({list}) VALUES {}", rows.collect::<Vec<_>>().join(", "))
}

fn tuple<'a>(dialect: &Dialect, table: &Table, cells: impl Iterator<Item = (&'a Value, usize)>) -> String {
    let cells = cells.map(|(value, column)| cell(dialect, value, table.columns[column].ty));
    format!("({})", cells.collect::<Vec<_>>().join(", "))
}

/// The rows from `start` on in which each column stays as it is, or counts up through small integers.
fn run_at(table: &Table, start: usize) -> &[Row] {
    let rows = &table.rows[start..table.rows.len().min(start + LONGEST_RUN)];
    let follows = |offset: usize, column: usize| match (&rows[0][column], &rows[offset][column]) {
        (first, value) if *first == rows[1][column] => {
            first == value && first.is_negative_zero() == value.is_negative_zero()
        }
        (Value::Exact(first), Value::Exact(value)) if table.columns[column].ty.is_int() => {
            first.abs() < Decimal::from(i32::MAX / 2) && *first + Decimal::from(offset) == *value
        }
        _ => false,
    };
    let length = (1..rows.len()).take_while(|&at| (0..table.columns.len()).all(|column| follows(at, column))).count();
    &rows[..=length]
}

fn formula(dialect: &Dialect, table: &Table, columns: &[usize], run: &[Row]) -> String {
    let item = |&column: &usize| {
        let first = cell(dialect, &run[0][column], table.columns[column].ty);
        if run[0][column] == run[1][column] { first } else { format!("{first} + i") }
    };
    let (items, last) = (columns.iter().map(item).collect::<Vec<_>>().join(", "), run.len() - 1);
    let counter = format!("counter (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM counter WHERE i < {last})");
    format!("WITH RECURSIVE {counter} SELECT {items} FROM counter")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::database::Column;
    use crate::dialect::DialectName;
    use crate::types::Type;

    #[test]
    fn only_the_regular_rows_become_a_formula() {
        let column = |name: &str| Column { name: name.into(), ty: Type::INT, not_null: false };
        let rows = (5..45).chain([7]).map(|number| vec![Value::int(number), Value::Null]).collect();
        let table = Table { name: "t".into(), columns: vec![column("a"), column("b")], rows, ..Table::default() };
        let formula = "INSERT INTO t WITH RECURSIVE counter (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM counter \
            WHERE i < 39) SELECT 5 + i, NULL FROM counter";
        assert_eq!(
            insert_rows(&Dialect::new(DialectName::Sqlite), &table),
            [formula, "INSERT INTO t VALUES (7, NULL)"]
        );
    }
}
