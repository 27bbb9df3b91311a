//! Values for a generated table. All columns count up from about zero, so that joins on unrelated columns match.

use chrono::{NaiveDate, NaiveTime, TimeDelta};
use rand::RngExt;
use rand::seq::index;
use rustc_hash::FxHashMap;

use crate::seed::Random;
use crate::value::{Decimal, Value};
use crate::wide::{Domain, WideTable};

const FIRST_DAY: NaiveDate = NaiveDate::from_ymd_opt(2020, 2, 27).unwrap();

/// Replaces the placeholders of each column one for one, which keeps every FD.
pub(super) fn fill(table: &mut WideTable, random: &mut Random) {
    for (position, column) in table.columns.iter().enumerate() {
        let mut numbers: FxHashMap<Value, usize> = FxHashMap::default();
        let mut cells = Vec::new();
        for cell in table.rows.iter_mut().map(|row| &mut row[position]).filter(|cell| !cell.is_null()) {
            let next = numbers.len();
            cells.push((*numbers.entry(std::mem::take(cell)).or_insert(next), cell));
        }
        let choices = if column.domain == Domain::Bool { 2 } else { numbers.len() + random.random_range(0..=2) };
        let style = random.random_range(0..10);
        let ordinals = index::sample(random, choices, numbers.len());
        let values: Vec<Value> =
            ordinals.iter().map(|ordinal| nth_value(column.domain, style, ordinal as i64)).collect();
        cells.into_iter().for_each(|(number, cell)| *cell = values[number].clone());
    }
}

/// Different ordinals give different values. `style`, from 0 to 9, picks one of a domain's series.
fn nth_value(domain: Domain, style: u8, ordinal: i64) -> Value {
    match (domain, style) {
        (Domain::Bool, _) | (Domain::Integer, 0..=4) => Value::int(ordinal),
        (Domain::Integer, 5..=8) => Value::int(ordinal + 1),
        (Domain::Integer, _) => Value::int(ordinal - 2),
        (Domain::Decimal, 0..=6) => Value::Exact(Decimal::new(ordinal * 5, 1).normalize()),
        (Domain::Decimal, _) => Value::Exact(Decimal::new(ordinal * 25 + 50, 2).normalize()),
        (Domain::Real, 0..=6) => Value::Float(ordinal as f64 / 2.0),
        (Domain::Real, _) => Value::Float((ordinal + 8) as f64 / 10.0),
        (Domain::Text, 0..=5) => Value::text(&letters(ordinal)),
        (Domain::Text, 6..=7) if ordinal % 2 == 0 => Value::text(&letters(ordinal / 2)),
        (Domain::Text, 6..=7) => Value::text(&letters(ordinal / 2).to_uppercase()),
        (Domain::Text, _) => Value::text(&ordinal.to_string()),
        (Domain::Date, _) => Value::Date(FIRST_DAY + TimeDelta::days(ordinal)),
        (Domain::DateTime, _) => Value::DateTime(FIRST_DAY.and_time(NaiveTime::MIN) + TimeDelta::hours(12 * ordinal)),
    }
}

/// a, b, c, d, aa, ab and so on: a short alphabet makes some strings prefixes of others.
fn letters(ordinal: i64) -> String {
    let mut text = if ordinal < 4 { String::new() } else { letters(ordinal / 4 - 1) };
    text.push(char::from(b'a' + (ordinal % 4) as u8));
    text
}
