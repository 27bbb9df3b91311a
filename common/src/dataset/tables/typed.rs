//! A user's column with one of the oracle's types: its own where that is one, and otherwise the nearest.

use super::definition::{DefinedColumn, LONGEST_TEXT};
use crate::dialect::Dialect;
use crate::parse;
use crate::types::{Family, TextKind, Type};
use crate::value::Value;
use crate::wide::Domain;

/// The type, the values, and whether the type is the declared one.
pub fn column(dialect: &Dialect, column: &DefinedColumn, cells: &[Option<&str>]) -> (Type, Vec<Value>, bool) {
    let known = |name: &str| parse::declared_type(dialect, name, column.collation.as_deref());
    let own = known(&column.declared).filter(|ty| is_modelled(*ty));
    let upper = column.declared.to_ascii_uppercase();
    let says = |words: &[&str]| words.iter().any(|word| upper.contains(word));
    let longest = cells.iter().flatten().map(|text| text.chars().count()).max().unwrap_or(0).clamp(1, LONGEST_TEXT);
    let text =
        known(&format!("VARCHAR({longest})")).unwrap_or(Type::Text { kind: TextKind::Unbounded, collation: None });
    let near: &[Type] = match own.map(Type::family) {
        Some(Family::Text) => &[],
        _ if says(&["DATE", "STAMP"]) => &[Type::Date, Type::DateTime, Type::BIGINT],
        _ if says(&["CHAR", "TEXT", "BINARY", "BYTE", "ENUM", "JSON"]) => &[],
        _ if says(&["SERIAL", "YEAR"]) => &[Type::INT, Type::BIGINT],
        _ if says(&["FLOA", "DOUB", "REAL"]) => &[Type::Double],
        _ => &[Type::BIGINT, Type::Double],
    };
    let near = near.iter().copied().filter(|ty| *ty != Type::Date || !says(&["TIME"]));
    let decode = |ty: Type| Some((ty, cells.iter().map(|cell| value(*cell, ty)).collect::<Option<Vec<_>>>()?));
    let (ty, values) = own.into_iter().chain(near).chain([text]).find_map(decode).unwrap_or((text, Vec::new()));
    (ty, values, Some(ty) == own)
}

pub fn domain(ty: Type) -> Domain {
    let domains = [(Type::Bool, Domain::Bool), (Type::Date, Domain::Date), (Type::DateTime, Domain::DateTime)];
    match domains.into_iter().find(|(known, _)| *known == ty) {
        Some((_, domain)) => domain,
        None if ty.is_int() => Domain::Integer,
        None if ty.family() == Family::Exact => Domain::Decimal,
        None if ty.is_number() => Domain::Real,
        None => Domain::Text,
    }
}

fn is_modelled(ty: Type) -> bool {
    [Family::Bool, Family::Exact, Family::Approximate, Family::Text, Family::Temporal].contains(&ty.family())
}

/// A moment loses its fraction and its zone, and a FLOAT all but six digits. MySQL's zero date is NULL.
fn value(cell: Option<&str>, ty: Type) -> Option<Value> {
    let Some(text) = cell else { return Some(Value::Null) };
    let value = match ty {
        Type::Date | Type::DateTime if text.starts_with("0000-00-00") => Value::Null,
        Type::DateTime if text.len() == 10 => ty.convert(&Value::decode(text, Type::Date))?,
        Type::DateTime => Value::decode(&text.get(..19)?.replace('T', " "), ty),
        Type::Float => Value::decode(&format!("{:.5e}", text.parse::<f64>().ok()?), ty),
        Type::Text { kind: TextKind::Char(_), .. } => Value::text(text.trim_end_matches(' ')),
        _ => Value::decode(text, ty),
    };
    ty.holds(&value).then_some(value)
}
