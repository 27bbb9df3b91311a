//! Gives each column the narrowest domain that holds all its values.
//!
//! `1,234` and `01/02/2024` can each be read in two ways. Another value in the column usually rules one out, or
//! else another column does; failing that, the user has to say.

use rustc_hash::FxHashMap;

use super::{date, number};
use crate::dataset::sample::SampleColumn;
use crate::dataset::{DataOptions, DateOrder, DecimalMark, Problem};
use crate::fd::Partition;
use crate::types::Type;
use crate::value::Value;
use crate::wide::Domain;

const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];
const ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];
const MOST_DECIMAL_DIGITS: u32 = 15;
const MOST_DECIMAL_PLACES: u32 = 10;
/// So few words among figures are probably marks for a missing value.
const MOST_STRAY_WORDS: usize = 3;

/// A column before it has a domain.
pub(super) struct TextColumn<'a> {
    pub name: String,
    /// By row: 0 for NULL, or one more than a position in `texts`.
    codes: Vec<u32>,
    /// Distinct.
    texts: Vec<&'a str>,
}

impl<'a> TextColumn<'a> {
    /// An empty cell is NULL.
    pub fn new(name: String, cells: impl Iterator<Item = &'a str>) -> TextColumn<'a> {
        let mut texts = Vec::new();
        let mut known: FxHashMap<&str, u32> = [("", Partition::NULL)].into_iter().collect();
        let encode = |cell| {
            *known.entry(cell).or_insert_with(|| {
                texts.push(cell);
                texts.len() as u32
            })
        };
        TextColumn { name, codes: cells.map(encode).collect(), texts }
    }

    pub fn is_all_null(&self) -> bool {
        self.texts.is_empty()
    }

    fn read(&self, parse: impl Fn(&str) -> Option<Value>) -> Option<Vec<Value>> {
        self.texts.iter().map(|text| parse(text)).collect()
    }

    /// The column under the first of `conventions` that fits, or a text on which two that fit disagree.
    fn read_by<C: Copy + PartialEq>(
        &self,
        conventions: &[C],
        preferred: impl FnOnce(&str) -> Option<C>,
        parse: fn(&str, C) -> Option<Value>,
    ) -> Result<Option<Vec<Value>>, String> {
        let read = |&convention: &C| Some((convention, self.read(|text| parse(text, convention))?));
        let mut readings: Vec<(C, Vec<Value>)> = conventions.iter().filter_map(read).collect();
        if let [(_, first), (_, second)] = &readings[..]
            && let Some(at) = first.iter().zip(second).position(|(a, b)| a != b)
        {
            let preferred = preferred(self.texts[at]).ok_or_else(|| self.texts[at].to_owned())?;
            readings.retain(|(convention, _)| *convention == preferred);
        }
        Ok(readings.pop().map(|(_, values)| values))
    }

    /// One of a few words that keep a column of figures from being one.
    fn stray_word(&self) -> Option<&str> {
        let is_figure = |text: &str| {
            MARKS.iter().any(|&mark| number::parse(text.trim_start_matches('0'), mark).is_some())
                || text.bytes().all(|byte| byte.is_ascii_digit())
                || ORDERS.iter().any(|&order| date::parse(text, order).is_some())
        };
        let words: Vec<&&str> = self.texts.iter().filter(|text| !is_figure(text)).take(MOST_STRAY_WORDS + 1).collect();
        words
            .first()
            .filter(|_| words.len() <= MOST_STRAY_WORDS && self.texts.len() >= 4 * words.len())
            .map(|word| **word)
    }
}

pub(super) fn columns(
    columns: &[TextColumn],
    options: &DataOptions,
    delimiter: u8,
    notes: &mut Vec<String>,
) -> Result<Vec<SampleColumn>, Problem> {
    let marks = options.decimal_mark.map_or(MARKS.to_vec(), |mark| vec![mark]);
    let orders = options.date_order.map_or(ORDERS.to_vec(), |order| vec![order]);
    let (mut file_mark, mut file_order) = (None, None);
    let mut strays = Vec::new();
    let mut typed = Vec::new();
    for column in columns {
        let preferred_mark = |text: &str| {
            let shown = *file_mark.get_or_insert_with(|| convention_shown(columns, MARKS, number::parse));
            // Where the decimal mark is a comma, commas do not separate fields, and semicolons mostly do.
            match (delimiter, text.contains(',')) {
                (b',', false) => Some(DecimalMark::Point),
                (b',', true) | (b'\t' | b'|', false) => shown.or(Some(DecimalMark::Point)),
                _ => shown,
            }
        };
        let preferred_order = |text: &str| {
            let shown = *file_order.get_or_insert_with(|| convention_shown(columns, ORDERS, date::parse));
            shown.or(text.contains('.').then_some(DateOrder::Dmy))
        };
        let name = || column.name.clone();
        let (domain, values) = if column.is_all_null() {
            (Domain::Text, Vec::new())
        } else if let Some(values) = column.read(truth_value) {
            (Domain::Bool, values)
        } else if let Some(values) = column
            .read_by(&marks, preferred_mark, number::parse)
            .map_err(|value| Problem::AmbiguousNumber { column: name(), value })?
        {
            numbers(values)
        } else if let Some(values) = column
            .read_by(&orders, preferred_order, date::parse)
            .map_err(|value| Problem::AmbiguousDate { column: name(), value })?
        {
            moments(values)
        } else {
            strays.extend(column.stray_word().map(|word| (&column.name, word)));
            (Domain::Text, column.texts.iter().map(|text| Value::text(text)).collect())
        };
        let cell = |&code: &u32| code.checked_sub(1).map_or(Value::Null, |at| values[at as usize].clone());
        typed.push(SampleColumn::new(&column.name, domain, column.codes.iter().map(cell)));
    }
    if let Some((name, word)) = strays.first() {
        let others = if strays.len() > 1 { format!(" (and {} more like it)", strays.len() - 1) } else { String::new() };
        notes.push(format!(
            "column {name:?}{others} is text because of {word:?}; if that means no value, pass it to --null"
        ));
    }
    Ok(typed)
}

/// The convention that some column needs, if no column needs the other.
fn convention_shown<C: Copy>(columns: &[TextColumn], both: [C; 2], parse: fn(&str, C) -> Option<Value>) -> Option<C> {
    let fits = |column: &TextColumn| both.map(|one| column.texts.iter().all(|text| parse(text, one).is_some()));
    let fits: Vec<[bool; 2]> = columns.iter().map(fits).collect();
    match (fits.contains(&[true, false]), fits.contains(&[false, true])) {
        (true, false) => Some(both[0]),
        (false, true) => Some(both[1]),
        _ => None,
    }
}

fn truth_value(text: &str) -> Option<Value> {
    ["false", "true"].iter().position(|word| text.eq_ignore_ascii_case(word)).map(|truth| Value::int(truth as i64))
}

fn numbers(values: Vec<Value>) -> (Domain, Vec<Value>) {
    let is_decimal = |value: &Value| {
        matches!(value, Value::Exact(exact)
            if exact.mantissa().abs() < 10i128.pow(MOST_DECIMAL_DIGITS) && exact.scale() <= MOST_DECIMAL_PLACES)
    };
    if values.iter().all(|value| Type::BIGINT.holds(value)) {
        (Domain::Integer, values)
    } else if values.iter().all(is_decimal) {
        (Domain::Decimal, values)
    } else {
        (Domain::Real, values.iter().map(|value| value.to_f64().map_or(Value::Null, Value::Float)).collect())
    }
}

fn moments(values: Vec<Value>) -> (Domain, Vec<Value>) {
    if values.iter().all(|value| Type::Date.holds(value)) {
        return (Domain::Date, values);
    }
    (Domain::DateTime, values.iter().map(|value| Type::DateTime.convert(value).unwrap_or_default()).collect())
}
