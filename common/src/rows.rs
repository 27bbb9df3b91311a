//! Results: compared as multisets of whole rows, and written as JSON without losing a digit.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::types::{Family, Type};
use crate::value::{Row, Value, parse_exact};

/// Rows as an engine printed them; `None` is NULL.
pub type TextRows = Vec<Vec<Option<String>>>;

/// The rows of `rows` that `other` lacks, counting duplicates. Both are sorted.
pub fn difference(rows: &[Row], other: &[Row]) -> Vec<Row> {
    let mut other = other.iter().peekable();
    let mut unmatched = |row: &&Row| {
        while other.next_if(|candidate| candidate < row).is_some() {}
        other.next_if(|candidate| candidate == row).is_none()
    };
    rows.iter().filter(&mut unmatched).cloned().collect()
}

/// A result in the form that findings keep.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Listing {
    /// One letter a column, as in sqllogictest: `I` integer, `R` other number, `T` text.
    pub columns: String,
    pub rows: TextRows,
}

impl Listing {
    pub fn new(rows: &[Row], types: &[Type]) -> Listing {
        let letter = |ty: &Type| match ty.family() {
            Family::Bool => 'I',
            Family::Exact if ty.is_int() => 'I',
            Family::Exact | Family::Approximate => 'R',
            Family::Null | Family::Text | Family::Temporal | Family::Opaque => 'T',
        };
        let type_at = |column| types.get(column).copied().unwrap_or(Type::TEXT);
        let encode = |row: &Row| row.iter().enumerate().map(|(column, value)| value.encode(type_at(column))).collect();
        Listing { columns: types.iter().map(letter).collect(), rows: rows.iter().map(encode).collect() }
    }

    /// The rows as JSON on one line, with numbers as numbers.
    pub fn to_json(&self) -> String {
        let cell = |(column, cell): (usize, &Option<String>)| match cell {
            Some(text) if self.columns.as_bytes().get(column).is_some_and(|c| *c != b'T') && is_json_number(text) => {
                text.clone()
            }
            other => serde_json::Value::from(other.as_deref()).to_string(),
        };
        let row = |row: &Vec<_>| format!("[{}]", row.iter().enumerate().map(cell).collect::<Vec<_>>().join(","));
        format!("[{}]", self.rows.iter().map(row).collect::<Vec<_>>().join(","))
    }
}

fn is_json_number(text: &str) -> bool {
    text.trim() == text && serde_json::from_str::<serde_json::Number>(text).is_ok()
}

/// Reads what `Listing::to_json` writes, as an engine would have printed it.
pub fn from_json(json: &str) -> serde_json::Result<TextRows> {
    let cell = |raw: &RawValue| match serde_json::from_str(raw.get())? {
        serde_json::Value::Bool(truth) => Ok(Some(u8::from(truth).to_string())),
        serde_json::Value::Number(_) => Ok(Some(raw.get().to_owned())),
        other => serde_json::from_value(other),
    };
    let rows: Vec<Vec<&RawValue>> = serde_json::from_str(json)?;
    rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect()
}

/// Decodes an engine's rows by the types that the oracle expects, and sorts them.
pub fn decode(rows: &TextRows, types: &[Type]) -> Vec<Row> {
    let mut decoded = decode_in_order(rows, types);
    decoded.sort_unstable();
    decoded
}

pub fn decode_in_order(rows: &TextRows, types: &[Type]) -> Vec<Row> {
    let cell = |(column, cell): (usize, &Option<String>)| match (cell, types.get(column)) {
        (None, _) => Value::Null,
        // PostgreSQL pads a CHAR when it prints it.
        (Some(text), Some(Type::Text { kind: crate::types::TextKind::Char(_), .. })) => {
            Value::text(text.trim_end_matches(' '))
        }
        (Some(text), Some(ty)) => Value::decode(text, *ty),
        (Some(text), None) => parse_exact(text).map_or_else(|| Value::text(text), Value::Exact),
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn difference_counts_duplicates() {
        let rows = |values: &[i64]| values.iter().map(|value| vec![Value::int(*value)]).collect::<Vec<_>>();
        assert_eq!(difference(&rows(&[1, 2, 2, 2, 5]), &rows(&[0, 2, 3, 5, 5])), rows(&[1, 2, 2]));
    }

    #[test]
    fn json_keeps_digits_nulls_and_numeric_looking_text() {
        let types = [Type::Int { bytes: 8, unsigned: true }, Type::TEXT, Type::TEXT];
        let rows = vec![vec![Value::Exact(u64::MAX.into()), Value::text("7"), Value::Null]];
        let json = Listing::new(&rows, &types).to_json();
        assert_eq!(json, r#"[[18446744073709551615,"7",null]]"#);
        assert_eq!(decode(&from_json(&json).unwrap(), &types), rows);
    }
}
