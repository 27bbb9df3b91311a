//! Column and expression types.

use serde::{Deserialize, Serialize};

use crate::declared::Declared;
use crate::feature::Feature;
use crate::value::{Decimal, Value};

/// Stands for a decimal that keeps every digit, so no value is rounded to it.
pub(crate) const UNSIZED_DECIMAL: Type = Type::Decimal { precision: 28, scale: 9 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// The type of a bare NULL.
    Null,
    Bool,
    /// `bytes` is 1, 2, 3, 4 or 8.
    Int {
        bytes: u8,
        unsigned: bool,
    },
    Decimal {
        precision: u8,
        scale: u8,
    },
    Float,
    Double,
    /// With no collation, the database's default applies.
    Text {
        kind: TextKind,
        collation: Option<Collation>,
    },
    Date,
    DateTime,
    /// One that only the engine knows. Its values are `Value::Sql`.
    Opaque(Declared),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TextKind {
    /// Values of a CHAR column are held without trailing spaces.
    Char(u16),
    Varchar(u16),
    Unbounded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Collation {
    pub weights: Weights,
    /// PAD SPACE: the shorter string is compared as if spaces followed it.
    pub pad: bool,
}

/// How a collation orders characters. Where the oracle does not know a weight, the comparison is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Weights {
    CodePoints,
    /// Case-insensitive by folding to upper case, as `utf8mb4_general_ci`.
    Upper,
    /// Case-insensitive by folding to lower case, as `NOCASE`.
    Lower,
    /// Case-insensitive in a linguistic order, as `utf8mb4_0900_ai_ci`.
    Unicode,
    /// Equal only when identical, in a linguistic order, as PostgreSQL's `en_US`.
    Locale,
    /// A collation that the oracle knows nothing of.
    Unknown,
}

impl Collation {
    pub const BINARY: Collation = Collation::no_pad(Weights::CodePoints);

    pub const fn padded(weights: Weights) -> Collation {
        Collation { weights, pad: true }
    }

    pub const fn no_pad(weights: Weights) -> Collation {
        Collation { weights, pad: false }
    }

    pub fn ignores_case(self) -> bool {
        matches!(self.weights, Weights::Upper | Weights::Lower | Weights::Unicode)
    }
}

/// Types whose values are held the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Family {
    Null,
    Bool,
    Exact,
    Approximate,
    Text,
    Temporal,
    Opaque,
}

impl Type {
    pub const INT: Type = Type::Int { bytes: 4, unsigned: false };
    pub const BIGINT: Type = Type::Int { bytes: 8, unsigned: false };
    pub const TEXT: Type = Type::Text { kind: TextKind::Unbounded, collation: None };

    pub fn family(self) -> Family {
        match self {
            Type::Null => Family::Null,
            Type::Bool => Family::Bool,
            Type::Int { .. } | Type::Decimal { .. } => Family::Exact,
            Type::Float | Type::Double => Family::Approximate,
            Type::Text { .. } => Family::Text,
            Type::Date | Type::DateTime => Family::Temporal,
            Type::Opaque(_) => Family::Opaque,
        }
    }

    /// What a query that reads a column of this type uses. Signed integers are the plain case.
    pub(crate) fn feature(self) -> Option<Feature> {
        match self {
            Type::Null | Type::Int { unsigned: false, .. } => None,
            Type::Int { unsigned: true, .. } => Some(Feature::UnsignedColumn),
            Type::Bool => Some(Feature::BoolColumn),
            Type::Decimal { .. } => Some(Feature::DecimalColumn),
            Type::Float | Type::Double => Some(Feature::FloatColumn),
            Type::Text { .. } => Some(Feature::TextColumn),
            Type::Date | Type::DateTime => Some(Feature::DateColumn),
            Type::Opaque(_) => Some(Feature::OpaqueColumn),
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self.family(), Family::Exact | Family::Approximate)
    }

    pub fn is_int(self) -> bool {
        matches!(self, Type::Int { .. })
    }

    pub fn is_text(self) -> bool {
        self.family() == Family::Text
    }

    /// The type of a literal.
    pub fn of(value: &Value) -> Type {
        match value {
            Value::Null => Type::Null,
            Value::Exact(_) => [Type::INT, Type::BIGINT]
                .into_iter()
                .find(|ty| ty.holds(value))
                .unwrap_or(Type::Decimal { precision: 28, scale: value_scale(value) }),
            Value::Float(_) => Type::Double,
            Value::Text(_) => Type::TEXT,
            Value::Date(_) => Type::Date,
            Value::DateTime(_) => Type::DateTime,
            Value::Sql(_) => Type::Opaque(Declared::UNKNOWN),
        }
    }

    /// The least and greatest value of an exact type.
    pub fn limits(self) -> Option<(Decimal, Decimal)> {
        let (least, greatest, scale) = match self {
            Type::Bool => (0, 1, 0),
            Type::Int { bytes, unsigned: true } => (0, (1i128 << (8 * bytes)) - 1, 0),
            Type::Int { bytes, unsigned: false } => (-(1i128 << (8 * bytes - 1)), (1i128 << (8 * bytes - 1)) - 1, 0),
            Type::Decimal { precision, scale } => {
                let scale_held = scale.min(14);
                let digits = (precision.saturating_sub(scale) + scale_held).min(28);
                let greatest = 10i128.pow(digits.into()) - 1;
                (-greatest, greatest, scale_held.into())
            }
            Type::Null
            | Type::Float
            | Type::Double
            | Type::Text { .. }
            | Type::Date
            | Type::DateTime
            | Type::Opaque(_) => return None,
        };
        Some((Decimal::from_i128_with_scale(least, scale), Decimal::from_i128_with_scale(greatest, scale)))
    }

    /// Whether a column of this type stores `value` and gives it back unchanged.
    pub fn holds(self, value: &Value) -> bool {
        match (self, value) {
            (_, Value::Null) | (Type::Date, Value::Date(_)) | (Type::DateTime, Value::DateTime(_)) => true,
            (Type::Bool | Type::Int { .. } | Type::Decimal { .. }, Value::Exact(exact)) => {
                let scale = if let Type::Decimal { scale, .. } = self { scale } else { 0 };
                value_scale(value) <= scale && self.limits().is_some_and(|(low, high)| (low..=high).contains(exact))
            }
            (Type::Double, Value::Float(float)) => float.is_finite(),
            // The MySQL protocol prints six digits of a FLOAT.
            (Type::Float, Value::Float(float)) => {
                float.is_finite() && format!("{float:.5e}").parse::<f32>().is_ok_and(|short| f64::from(short) == *float)
            }
            (Type::Text { kind, .. }, Value::Text(text)) => match kind {
                TextKind::Char(length) => text.chars().count() <= length.into() && !text.ends_with(' '),
                TextKind::Varchar(length) => text.chars().count() <= length.into(),
                TextKind::Unbounded => text.len() < 1 << 16,
            },
            (_, Value::Sql(_)) => self.family() == Family::Opaque,
            (_, Value::Exact(_) | Value::Float(_) | Value::Text(_) | Value::Date(_) | Value::DateTime(_)) => false,
        }
    }

    /// `value` as a column of this type holds it, if that is the same number, text or moment.
    pub fn convert(self, value: &Value) -> Option<Value> {
        let converted = match (self, value) {
            (_, Value::Null) => Value::Null,
            (Type::Opaque(_), _) | (_, Value::Sql(_)) => value.clone(),
            (Type::DateTime, Value::Date(date)) => Value::DateTime(date.and_hms_opt(0, 0, 0)?),
            (Type::Date, Value::DateTime(moment)) if Some(*moment) == moment.date().and_hms_opt(0, 0, 0) => {
                Value::Date(moment.date())
            }
            (Type::Float, Value::Float(float)) if self.holds(value) => Value::Float(*float),
            (Type::Double, Value::Float(float)) => Value::Float(*float),
            _ => {
                let text = value.encode(Type::of(value))?;
                let converted = Value::decode(&text, self);
                let same_number = |back: String| crate::value::parse_exact(&back) == crate::value::parse_exact(&text);
                let round_trips = converted.encode(self).is_some_and(|back| match value {
                    Value::Exact(_) => same_number(back),
                    _ => back == text,
                });
                round_trips.then_some(converted)?
            }
        };
        self.holds(&converted).then_some(converted)
    }
}

fn value_scale(value: &Value) -> u8 {
    match value {
        Value::Exact(exact) if exact.scale() > 0 => exact.normalize().scale() as u8,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversion_never_changes_a_value() {
        let tiny = Type::Int { bytes: 1, unsigned: false };
        assert_eq!(tiny.convert(&Value::int(127)), Some(Value::int(127)));
        assert_eq!(tiny.convert(&Value::int(128)), None);
        assert_eq!(tiny.convert(&Value::Float(2.5)), None);
        assert_eq!(tiny.convert(&Value::text("007")), None);
        assert_eq!(Type::Double.convert(&Value::int((1 << 53) + 1)), None);
        assert_eq!(Type::Float.convert(&Value::int(1_234_567)), None);
        assert_eq!(Type::TEXT.convert(&Value::int(12)), Some(Value::text("12")));
    }
}
