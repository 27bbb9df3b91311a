//! Plainer types and values: INT and small numbers, wherever the failure does not need more.

use std::collections::{BTreeMap, BTreeSet};

use tqs_common::ast::{Expr, Node, NodeMut};
use tqs_common::case::Case;
use tqs_common::types::{Family, TextKind, Type, Weights};
use tqs_common::value::Value;

use super::Reducer;

/// Values are simplified one by one only when this few are left.
const FEW_VALUES: usize = 12;

impl Reducer<'_> {
    pub(super) fn types_and_values(&mut self) -> bool {
        let mut changed = self.attempt_change(|case| to_int(case, &|_, _| true, &|_| true));
        let numbers = [Family::Bool, Family::Exact, Family::Approximate];
        for families in [
            &[Family::Text][..],
            &[Family::Temporal],
            &[Family::Opaque],
            &numbers,
            &[Family::Approximate],
            &[Family::Exact],
        ] {
            let is_member = |ty: Type| families.contains(&ty.family());
            changed |= self.attempt_change(|case| to_int(case, &|_, ty| is_member(ty), &is_member));
        }
        for (table, column) in columns(self.case) {
            changed |= self.attempt_change(|case| to_int(case, &|at, _| at == (table, column), &|_| false))
                || self.plainer_type(table, column);
        }
        changed |= self.attempt_change(fill_nulls);
        changed |= self.attempt_change(|case| {
            let cells = case.database.tables.iter_mut().flat_map(|table| table.rows.iter_mut().flatten());
            cells.filter(|cell| cell.is_negative_zero()).for_each(|cell| *cell = Value::Float(0.0));
        });
        let odd: Vec<Value> = values(self.case).into_iter().filter(|value| !is_plain(value)).collect();
        for value in odd.iter().filter(|_| odd.len() <= FEW_VALUES) {
            changed |= self.attempt_change(|case| replace_value(case, value));
        }
        changed
    }

    fn plainer_type(&mut self, table: usize, column: usize) -> bool {
        let mut collations = self.dialect.spelling().collations.iter().map(|(collation, _)| *collation);
        let binary = collations.find(|collation| collation.weights == Weights::CodePoints);
        let current = &self.case.database.tables[table];
        let ladder = match current.columns[column].ty {
            Type::Text { collation, .. } => [collation.and(binary), collation]
                .map(|collation| Type::Text { kind: TextKind::Varchar(20), collation }),
            Type::Float => [Type::Double; 2],
            Type::Decimal { .. } => [Type::BIGINT, Type::Decimal { precision: 10, scale: 2 }],
            _ => return false,
        };
        let own = current.columns[column].ty;
        ladder.into_iter().take_while(|ty| *ty != own).any(|ty| {
            self.attempt_change(|case| {
                let table = &mut case.database.tables[table];
                if table.rows.iter().all(|row| ty.holds(&row[column])) {
                    table.columns[column].ty = ty;
                }
            })
        })
    }
}

fn columns(case: &Case) -> Vec<(usize, usize)> {
    let tables = case.database.tables.iter().enumerate();
    tables.flat_map(|(at, table)| (0..table.columns.len()).map(move |column| (at, column))).collect()
}

/// Every value in the tables and the query, but NULL.
fn values(case: &Case) -> BTreeSet<Value> {
    let cells = case.database.tables.iter().flat_map(|table| table.rows.iter().flatten());
    let mut values: BTreeSet<Value> = cells.cloned().collect();
    Node::Query(&case.query).walk(&mut |node| {
        if let Node::Expr(Expr::Literal(value)) = node {
            values.insert(value.clone());
        }
    });
    values.remove(&Value::Null);
    values
}

fn is_plain(value: &Value) -> bool {
    match value {
        Value::Text(text) => {
            (1..=3).contains(&text.len()) && text.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
        }
        _ => value.to_f64().is_none_or(|number| number.fract() == 0.0 && number.abs() < 100.0),
    }
}

/// Integers from 1 that none of the values is.
fn fresh_numbers(values: &BTreeSet<Value>) -> impl Iterator<Item = Value> + use<> {
    let taken: BTreeSet<Value> = values.iter().filter_map(|value| Type::INT.convert(value)).collect();
    (1..).map(Value::int).filter(move |number| !taken.contains(number))
}

/// Makes the chosen columns and literals INT. Equal values stay equal, and different ones different.
fn to_int(case: &mut Case, column: &dyn Fn((usize, usize), Type) -> bool, literal: &dyn Fn(Type) -> bool) {
    let values = values(case);
    let mut fresh = fresh_numbers(&values);
    let mut numbers = BTreeMap::from([(Value::Null, Value::Null)]);
    let canonical = |value: &Value| match value {
        Value::Date(_) => Type::DateTime.convert(value),
        Value::Float(_) => Type::Decimal { precision: 28, scale: 6 }.convert(value),
        Value::Sql(literal) => literal.trim_matches('\'').parse().ok().map(|number: i32| Value::int(number.into())),
        _ => None,
    };
    for value in &values {
        let key = canonical(value).unwrap_or_else(|| value.clone());
        let own = || Type::INT.convert(if matches!(value, Value::Sql(_)) { &key } else { value });
        let number = numbers.get(&key).cloned().or_else(own).or_else(|| fresh.next());
        numbers.extend([key, value.clone()].map(|key| (key, number.clone().unwrap_or_default())));
    }
    for (table, position) in columns(case) {
        let (at, table) = ((table, position), &mut case.database.tables[table]);
        if table.columns[position].ty != Type::INT && column(at, table.columns[position].ty) {
            table.columns[position].ty = Type::INT;
            table.rows.iter_mut().for_each(|row| row[position] = numbers[&row[position]].clone());
        }
    }
    NodeMut::Query(&mut case.query).walk(&mut |node| match node {
        NodeMut::Expr(Expr::Literal(value)) if literal(Type::of(value)) => *value = numbers[value].clone(),
        _ => {}
    });
}

fn fill_nulls(case: &mut Case) {
    let mut fresh = fresh_numbers(&values(case));
    for table in &mut case.database.tables {
        for (cell, column) in table.rows.iter_mut().flat_map(|row| row.iter_mut().zip(&table.columns)) {
            if cell.is_null() {
                let number = fresh.next().and_then(|number| column.ty.convert(&number));
                let others = [Value::Date(Default::default()), Value::int(0)];
                *cell = number.or_else(|| others.iter().find_map(|other| column.ty.convert(other))).unwrap_or_default();
            }
        }
    }
}

/// Puts an unused plain value in the place of `old`, everywhere.
fn replace_value(case: &mut Case, old: &Value) {
    let new = fresh_numbers(&values(case)).next().and_then(|number| Type::of(old).convert(&number));
    let Some(new) = new.filter(is_plain) else { return };
    for table in &mut case.database.tables {
        for (cell, column) in table.rows.iter_mut().flat_map(|row| row.iter_mut().zip(&table.columns)) {
            if cell == old && column.ty.holds(&new) {
                *cell = new.clone();
            }
        }
    }
    NodeMut::Query(&mut case.query).walk(&mut |node| match node {
        NodeMut::Expr(Expr::Literal(value)) if value == old => *value = new.clone(),
        _ => {}
    });
}
