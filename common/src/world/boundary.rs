//! Error-prone values, for noise and for a query's constants.

use chrono::{Datelike, NaiveDate, TimeDelta};
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::compare::as_i64;
use crate::dialect::Dialect;
use crate::seed::Random;
use crate::types::{TextKind, Type};
use crate::value::{Decimal, Value};

const TWO_TO_53: i64 = 1 << 53;

/// A value of the type, at one of its edges or at an edge of a narrower type. NULL if none comes up.
pub fn boundary_value(dialect: &Dialect, ty: Type, random: &mut Random) -> Value {
    (0..8).filter_map(|_| storable(dialect, ty, boundary_candidate(dialect, ty, random)?)).next().unwrap_or_default()
}

/// A value of the type that a careless conversion would take for `value`, or a careful one rightly does.
pub fn near_miss(dialect: &Dialect, ty: Type, value: &Value, random: &mut Random) -> Option<Value> {
    (0..4).find_map(|_| storable(dialect, ty, near_candidate(ty, value, random)?))
}

fn storable(dialect: &Dialect, ty: Type, value: Value) -> Option<Value> {
    let value = if ty.holds(&value) { value } else { ty.convert(&value)? };
    let would_round = dialect.semantics().decimals_are_doubles
        && matches!(value, Value::Exact(exact) if as_i64(exact).is_none() && exact.mantissa().abs() >= 10i128.pow(15));
    let [first, last] = years(dialect);
    let is_too_early_or_late = matches!(value, Value::Date(date) if !(first..=last).contains(&date.year()))
        || matches!(value, Value::DateTime(moment) if !(first..=last).contains(&moment.year()));
    (!would_round && !is_too_early_or_late).then_some(value)
}

fn years(dialect: &Dialect) -> [i32; 2] {
    dialect.description().spelling.years.unwrap_or([1000, 9999])
}

fn boundary_candidate(dialect: &Dialect, ty: Type, random: &mut Random) -> Option<Value> {
    Some(match ty {
        Type::Null | Type::Opaque(_) => return None,
        Type::Bool | Type::Int { .. } | Type::Decimal { .. } => {
            let (least, greatest) = ty.limits()?;
            match random.random_range(0..10) {
                0..=1 => Value::Exact(greatest),
                2 => Value::Exact(least),
                3 => Value::int(random.random_range(-1..=0)),
                4..=5 => Value::int(TWO_TO_53 + random.random_range(-1..=1)),
                _ => {
                    let bits = *[7, 8, 15, 16, 23, 24, 31, 32].choose(random)?;
                    Value::int(((1i64 << bits) - random.random_range(0..=1)) * *[1, 1, -1].choose(random)?)
                }
            }
        }
        Type::Float | Type::Double => {
            let edges = [-0.0, -0.0, 0.0, 0.1, 0.5, -0.5, 1e-7, 256.0, 65536.0, 1e10, TWO_TO_53 as f64, 1e19, -1e19];
            let edge = *edges.choose(random)?;
            Value::Float(if ty == Type::Float { (edge as f32).into() } else { edge })
        }
        Type::Text { kind, .. } => {
            let length = match kind {
                TextKind::Char(length) | TextKind::Varchar(length) => length.into(),
                TextKind::Unbounded => 200,
            };
            let short = ["", "", " ", "0", "-0", "1.0", "1e1", "NULL", "日本", "中", "it's", "%", "a\\"];
            match random.random_range(0..5) {
                0 => Value::text(&["Z", "z", "語"].choose(random)?.repeat(length)),
                _ => Value::text(short.choose(random)?),
            }
        }
        Type::Date | Type::DateTime => {
            let [first, last] = years(dialect);
            let (year, month, day) =
                *[(first, 1, 1), (1969, 12, 31), (1970, 1, 1), (2000, 2, 29), (last, 12, 31)].choose(random)?;
            let (hour, minute) = if ty == Type::DateTime && random.random() { (23, 59) } else { (0, 0) };
            Value::DateTime(NaiveDate::from_ymd_opt(year, month, day)?.and_hms_opt(hour, minute, minute)?)
        }
    })
}

fn near_candidate(ty: Type, value: &Value, random: &mut Random) -> Option<Value> {
    if ty.is_text() {
        let text = value.encode(Type::of(value))?;
        let is_number = text.parse::<f64>().is_ok();
        return Some(Value::text(&match random.random_range(0..if is_number { 7 } else { 4 }) {
            0 => format!("{text} "),
            1 | 4 | 6 => format!("{text}{}", random.random_range('f'..='z')),
            2 if is_number => format!("0{text}"),
            3 if is_number => format!("{text}.{}", ["0", "4"].choose(random)?),
            5 => format!(" {text}"),
            _ if text.contains(|c: char| c.is_ascii_lowercase()) => text.to_ascii_uppercase(),
            _ => text.to_ascii_lowercase(),
        }));
    }
    match value {
        Value::Date(date) => Some(Value::DateTime(date.and_hms_opt(0, 0, random.random_range(0..=1))?)),
        Value::DateTime(moment) if ty == Type::Date => Some(Value::Date(moment.date())),
        Value::DateTime(moment) => {
            Some(Value::DateTime(*moment - TimeDelta::seconds(1))).filter(|_| moment.and_utc().timestamp() > 0)
        }
        _ => {
            let Value::Exact(exact) = Type::Decimal { precision: 28, scale: 6 }.convert(value)? else { return None };
            // The larger steps wrap round to the same value in a narrower integer.
            let steps: &[Decimal] = &if ty.is_int() {
                [1, -1, 1 << 8, 1 << 16, 1i64 << 32].map(Decimal::from)
            } else {
                [25, -25, 50, 40, 10].map(|hundredths| Decimal::new(hundredths, 2))
            };
            Some(Value::Exact(exact.checked_add(*steps.choose(random)?)?.normalize()))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::DialectName;

    #[test]
    fn dates_reach_the_ends_of_the_engines_range_and_no_further() {
        for (name, ends) in [("postgres", ["1000-01-01", "9999-12-31"]), ("clickhouse", ["1900-01-01", "2299-12-31"])] {
            let (dialect, random) =
                (Dialect::new(DialectName::built_in(name).unwrap()), &mut crate::seed::derive(1, "", 0));
            let dates =
                Vec::from_iter((0..99).filter_map(|_| boundary_value(&dialect, Type::Date, random).encode(Type::Date)));
            assert_eq!([dates.iter().min().unwrap(), dates.iter().max().unwrap()], ends);
        }
    }
}
