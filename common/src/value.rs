//! SQL values. Their `Eq` and `Ord` mean identity; what SQL's `=` means is up to `dialect::Semantics`.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use chrono::{NaiveDate, NaiveDateTime};
pub use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::types::Type;

pub const DATE_FORMAT: &str = "%Y-%m-%d";
pub const DATE_TIME_FORMAT: &str = "%Y-%m-%d %H:%M:%S";

pub type Row = Vec<Value>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Value {
    #[default]
    Null,
    /// Integers, decimals, and booleans as 0 and 1.
    Exact(Decimal),
    /// A FLOAT is held as the double that it widens to. Engines may print -0 as 0, so the two are identical.
    Float(f64),
    Text(Arc<str>),
    Date(NaiveDate),
    DateTime(NaiveDateTime),
    /// A literal that the oracle does not read. Two that differ may be equal.
    Sql(Arc<str>),
}

impl Value {
    pub fn int(value: i64) -> Value {
        Value::Exact(value.into())
    }

    pub fn text(text: &str) -> Value {
        Value::Text(text.into())
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    pub fn is_negative_zero(&self) -> bool {
        matches!(self, Value::Float(float) if *float == 0.0 && float.is_sign_negative())
    }

    /// The nearest double to a number.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Value::Exact(exact) => Some(nearest_double(*exact)),
            Value::Float(float) => Some(*float),
            Value::Null | Value::Text(_) | Value::Date(_) | Value::DateTime(_) | Value::Sql(_) => None,
        }
    }

    /// Reads an engine's text for a value of type `ty`. Text that is no such value stays text, and so mismatches.
    pub fn decode(text: &str, ty: Type) -> Value {
        let decoded = match ty {
            Type::Bool if matches!(text, "t" | "true") => Some(Value::int(1)),
            Type::Bool if matches!(text, "f" | "false") => Some(Value::int(0)),
            Type::Bool | Type::Int { .. } | Type::Decimal { .. } => parse_exact(text).map(Value::Exact),
            Type::Float => text.parse::<f32>().ok().map(|single| Value::Float(single.into())),
            Type::Double => text.parse().ok().map(Value::Float),
            // USING may give a date the type of the timestamp that it is joined with.
            Type::Date if text.contains(' ') => match Value::decode(text, Type::DateTime) {
                Value::DateTime(moment) if moment == moment.date().into() => Some(Value::Date(moment.date())),
                _ => None,
            },
            Type::Date => NaiveDate::parse_from_str(text, DATE_FORMAT).ok().map(Value::Date),
            Type::DateTime => NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S%.f").ok().map(Value::DateTime),
            Type::Text { .. } | Type::Null | Type::Opaque(_) => None,
        };
        decoded.unwrap_or_else(|| Value::text(text))
    }

    /// The inverse of `decode`; `None` is NULL.
    pub fn encode(&self, ty: Type) -> Option<String> {
        Some(match self {
            Value::Null => return None,
            Value::Exact(exact) => exact.normalize().to_string(),
            Value::Float(float) if ty == Type::Float => shortest(format!("{:?}", *float as f32 + 0.0)),
            Value::Float(float) => shortest(format!("{:?}", float + 0.0)),
            Value::Text(text) | Value::Sql(text) => text.to_string(),
            Value::Date(date) => date.to_string(),
            Value::DateTime(moment) => moment.to_string(),
        })
    }

    fn rank(&self) -> u8 {
        match self {
            Value::Null => 0,
            Value::Exact(_) => 1,
            Value::Float(_) => 2,
            Value::Text(_) => 3,
            Value::Date(_) => 4,
            Value::DateTime(_) => 5,
            Value::Sql(_) => 6,
        }
    }
}

fn shortest(float: String) -> String {
    float.strip_suffix(".0").map(str::to_owned).unwrap_or(float)
}

/// Reads a decimal number without rounding it.
pub fn parse_exact(text: &str) -> Option<Decimal> {
    if let Ok(int) = text.parse::<i64>() {
        return Some(int.into());
    }
    if text.contains('_') {
        return None;
    }
    if text.contains(['e', 'E']) {
        return Decimal::from_scientific(text).ok();
    }
    // Engines pad fractions with more zeros than a `Decimal` holds.
    let significant = if text.contains('.') { text.trim_end_matches('0') } else { text };
    Decimal::from_str_exact(if significant == "." { "0" } else { significant }).ok()
}

/// `Decimal::to_f64` is not correctly rounded, and engines' conversions are.
pub fn nearest_double(exact: Decimal) -> f64 {
    let (units, scale) = (exact.mantissa(), exact.scale());
    if scale == 0 {
        units as f64
    } else if units.unsigned_abs() < 1 << 53 && scale <= 22 {
        units as f64 / 10u128.pow(scale) as f64
    } else {
        exact.to_string().parse().unwrap_or(f64::NAN)
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Exact(a), Value::Exact(b)) => a.cmp(b),
            (Value::Float(a), Value::Float(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Value::Text(a), Value::Text(b)) | (Value::Sql(a), Value::Sql(b)) => a.cmp(b),
            (Value::Date(a), Value::Date(b)) => a.cmp(b),
            (Value::DateTime(a), Value::DateTime(b)) => a.cmp(b),
            (
                Value::Null
                | Value::Exact(_)
                | Value::Float(_)
                | Value::Text(_)
                | Value::Date(_)
                | Value::DateTime(_)
                | Value::Sql(_),
                _,
            ) => self.rank().cmp(&other.rank()),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.rank().hash(state);
        match self {
            Value::Null => {}
            Value::Exact(exact) => exact.hash(state),
            Value::Float(float) => (float + 0.0).to_bits().hash(state),
            Value::Text(text) | Value::Sql(text) => text.hash(state),
            Value::Date(date) => date.hash(state),
            Value::DateTime(moment) => moment.hash(state),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MONEY: Type = Type::Decimal { precision: 10, scale: 2 };

    #[test]
    fn spellings_of_one_number_decode_alike() {
        for text in ["2.5", "2.50", "2.500000000000000000000000000000", "25e-1"] {
            assert_eq!(Value::decode(text, MONEY), Value::Exact(Decimal::new(25, 1)), "{text}");
        }
        assert_eq!(Value::decode("100.00", MONEY), Value::int(100));
        assert_eq!(Value::decode("-0", Type::Double), Value::decode("0", Type::Double));
    }

    #[test]
    fn a_date_may_come_as_its_midnight_and_as_no_other_moment() {
        let [day, midnight, later] = ["2020-02-27", "2020-02-27 00:00:00.000", "2020-02-27 00:00:00.001"]
            .map(|text| Value::decode(text, Type::Date));
        assert!(day == midnight && day != later);
    }

    #[test]
    fn neighbours_of_two_to_the_53_stay_apart() {
        assert_ne!(Value::decode("9007199254740993", Type::BIGINT), Value::decode("9007199254740992", Type::BIGINT));
    }

    #[test]
    fn text_that_is_no_number_is_not_taken_for_one() {
        assert_eq!(Value::decode("", Type::INT), Value::text(""));
        assert_eq!(Value::decode("1_0", Type::INT), Value::text("1_0"));
    }

    #[test]
    fn a_float_keeps_its_short_spelling() {
        assert_eq!(Value::decode("0.1", Type::Float).encode(Type::Float).as_deref(), Some("0.1"));
    }
}
