//! Scalar functions and operators that the engine evaluates, and what probing has shown of them.
//!
//! One is known by its template: its SQL, with `{0}`, `{1}` and so on for its arguments.

use std::collections::BTreeSet;
use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::ast::{Expr, Node, Query};
use crate::dialect::Dialect;
use crate::types::{Family, Type};
use crate::value::{Decimal, Value};

/// All that an engine has been seen to lend.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Repertoire {
    pub signatures: Vec<Signature>,
    /// Those of the dialect's unmodelled types that columns can have.
    pub types: Vec<Type>,
    /// Those of the dialect's templates for an index's key that work.
    pub index_keys: Vec<String>,
}

/// One way to call a function, which gave no error on any sample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    pub template: Arc<str>,
    pub parameters: Vec<Type>,
    /// Its results grow with its integers, so those must be small constants.
    pub grows: bool,
    pub gives: Gives,
    /// Some of its results, as text.
    pub examples: Vec<String>,
    /// What it gave for a NULL, if that was not NULL.
    pub on_null: Option<String>,
    pub is_null_on_a_value: bool,
    /// It gave different results for strings that some collation takes for equal.
    pub tells_equals_apart: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Gives {
    Integer,
    Boolean,
    Text,
    /// Of a type that the oracle cannot take a value of. It can be compared by the engine, or cast to text.
    Other,
}

pub enum Piece<'a> {
    Text(&'a str),
    Argument(usize),
}

/// `NAME({0}, {1})`
pub fn plain_template(name: &str, arity: usize) -> String {
    format!("{name}({})", (0..arity).map(|position| format!("{{{position}}}")).collect::<Vec<_>>().join(", "))
}

pub fn pieces(mut template: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let hole_at = |start: usize| {
            let (digits, _) = template[start..].strip_prefix('{')?.split_once('}')?;
            Some((digits.parse().ok()?, digits.len() + 2))
        };
        let (piece, length) = match template.match_indices('{').find_map(|(start, _)| Some((start, hole_at(start)?))) {
            Some((0, (position, length))) => (Piece::Argument(position), length),
            Some((start, _)) => (Piece::Text(&template[..start]), start),
            None => (Piece::Text(template), template.len()),
        };
        template = &template[length..];
        (length > 0).then_some(piece)
    })
}

pub fn arity(template: &str) -> usize {
    pieces(template)
        .map(|piece| if let Piece::Argument(position) = piece { position + 1 } else { 0 })
        .max()
        .unwrap_or(0)
}

/// A function's name or an operator's first word, in upper case.
pub fn name(template: &str) -> String {
    let texts = pieces(template).filter_map(|piece| if let Piece::Text(text) = piece { Some(text) } else { None });
    texts.flat_map(|text| text.split([' ', '('])).find(|word| !word.is_empty()).unwrap_or_default().to_ascii_uppercase()
}

/// Whether it has the form `NAME(…)`, and so needs no parentheses as an operand.
pub(crate) fn is_enclosed(template: &str) -> bool {
    let is_name = |start: &str| !start.is_empty() && start.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    template.ends_with(')') && template.split_once('(').is_some_and(|(start, _)| is_name(start))
}

/// The names of the functions that a query calls.
pub fn called_in(query: &Query) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    Node::Query(query).walk(&mut |node| {
        if let Node::Expr(Expr::Call { template, .. }) = node {
            names.insert(name(template));
        }
    });
    names
}

/// Values to try a parameter with. The last integer is large enough to show results that grow with it.
pub fn samples(dialect: &Dialect, ty: Type) -> Vec<Value> {
    let moment = |(year, month, day, hour)| NaiveDate::from_ymd_opt(year, month, day)?.and_hms_opt(hour, hour, hour);
    let moments =
        [(2024, 2, 29, 0), (1999, 12, 31, 23), (2001, 1, 1, 0), (2024, 7, 4, 12)].into_iter().filter_map(moment);
    let fractions = [0, 15, -5, 20, 2, 10_000].into_iter().map(|tenths| Value::Exact(Decimal::new(tenths, 1)));
    match ty.family() {
        Family::Null => Vec::new(),
        Family::Bool => [0, 1].map(Value::int).into(),
        Family::Exact if ty.is_int() => [1, 0, 2, -1, 3, 1000].map(Value::int).into(),
        Family::Exact | Family::Approximate => fractions.filter_map(|value| ty.convert(&value)).collect(),
        Family::Text => ["a", "A", "a ", "", "12", "bca", "2024-02-29"].map(Value::text).into(),
        Family::Temporal if ty == Type::Date => moments.map(|moment| Value::Date(moment.date())).collect(),
        Family::Temporal => moments.map(Value::DateTime).collect(),
        Family::Opaque => dialect.borrowed().values_of(ty),
    }
}

impl Signature {
    /// Whether an argument of the type `ty` can stand at this position without a cast.
    pub fn takes(&self, position: usize, ty: Type) -> bool {
        let bits = |bytes: u8, unsigned: bool| 8 * bytes + u8::from(unsigned);
        match (self.parameters[position], ty) {
            (Type::Int { .. }, _) if self.grows => false,
            (Type::Int { bytes: 8, .. }, Type::Int { .. }) => true,
            (Type::Int { bytes: most, .. }, Type::Int { bytes, unsigned }) => bits(bytes, unsigned) <= 8 * most,
            (Type::Decimal { .. }, _) => ty.family() == Family::Exact,
            (Type::Double, _) => ty.is_number(),
            (Type::Text { .. }, _) => ty.is_text(),
            (Type::DateTime, _) => ty.family() == Family::Temporal,
            (parameter, _) => parameter == ty,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_template_gives_its_name_and_arity() {
        for (template, expected) in [
            ("lpad({0}, {1}, {2})", ("LPAD", 3, true)),
            ("{0} DIV {1}", ("DIV", 2, false)),
            ("~ {0}", ("~", 1, false)),
            ("{0} @> '{\"a\": 1}'", ("@>", 1, false)),
            ("{0} = ANY ({1})", ("=", 2, false)),
        ] {
            assert_eq!((&*name(template), arity(template), is_enclosed(template)), expected);
        }
    }
}
