//! Constants to set against a term: its own values, near misses, other types, and boundaries.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tqs_common::ast::Expr;
use tqs_common::compare::Rule;
use tqs_common::types::{Family, TextKind, Type};
use tqs_common::typing::Typed;
use tqs_common::value::Value;
use tqs_common::world::{boundary_value, near_miss};

use super::Writer;
use super::profile::Profile;
use super::term::{Term, Values};
use crate::kqe::labels::Constant;

const FRACTION: Type = Type::Decimal { precision: 12, scale: 4 };

impl Writer<'_> {
    /// One that can be compared with `term`.
    pub(super) fn constant(&mut self, term: &Term) -> Term {
        if let Values::Called(results) = &term.values {
            return self.likely_result(term, results);
        }
        let present = self.present_value(term, 0.6);
        let (dialect, ty) = (self.dialect, term.typed.ty);
        let value = match self.pick() {
            Constant::Null => Some(Value::Null),
            Constant::Present => None,
            Constant::Converted => {
                let literal = self.literal(present, ty);
                let cast = self.cast(&literal).filter(|(_, typed)| Rule::new(dialect, term.typed, *typed).is_ok());
                return cast.map_or(literal.clone(), |(expr, typed)| Term { expr, typed, ..literal });
            }
            _ if ty == Type::Bool => None,
            _ if ty.family() == Family::Opaque => {
                let other = dialect.borrowed().values_of(ty).choose(self.random).cloned();
                return self.literal(other.unwrap_or(present), ty);
            }
            Constant::Near => near_miss(dialect, ty, &present, self.random),
            Constant::Boundary if ty.is_int() && self.chance(0.5) => {
                Some(boundary_value(dialect, Type::BIGINT, self.random))
            }
            Constant::Boundary => Some(boundary_value(dialect, ty, self.random)),
            Constant::OtherType => self.of_other_type(ty, &present),
        };
        let unusual = value.map(|value| self.literal(value, ty));
        let is_comparable = |constant: &Term| Rule::new(dialect, term.typed, constant.typed).is_ok();
        unusual.filter(is_comparable).unwrap_or_else(|| self.literal(present, ty))
    }

    /// One of `term`'s own values: with the given probability, its pivot's.
    pub(super) fn present_constant(&mut self, term: &Term, pivot: f64) -> Term {
        let value = self.present_value(term, pivot);
        self.literal(value, term.typed.ty)
    }

    pub(super) fn present_value(&mut self, term: &Term, pivot: f64) -> Value {
        let pivot = if self.chance(pivot) { self.pivot(term) } else { None };
        let sample = match term.values {
            Values::Called(ref results) => self.example_of(results, term.typed.ty),
            Values::Column { reference, column } => {
                let rows = &self.scene.world.database.tables[self.references[reference].table].rows;
                rows.choose(self.random).map(|row| row[column].clone())
            }
            _ => None,
        };
        let value = pivot.into_iter().chain(sample).find(|value| !value.is_null());
        value.unwrap_or_else(|| match term.typed.ty.family() {
            Family::Bool => Value::int(self.random.random_range(0..2)),
            Family::Text => Value::text("a"),
            Family::Opaque => self.dialect.borrowed().values_of(term.typed.ty).into_iter().next().unwrap_or_default(),
            Family::Temporal => term.typed.ty.convert(&Value::Date(Default::default())).unwrap_or_default(),
            Family::Approximate => Value::Float(self.random.random_range(0..4).into()),
            Family::Null | Family::Exact => Value::int(self.random.random_range(0..4)),
        })
    }

    fn of_other_type(&mut self, ty: Type, value: &Value) -> Option<Value> {
        let other = match ty.family() {
            Family::Exact | Family::Approximate => {
                let text = Type::Text { kind: TextKind::Varchar(40), collation: None };
                *[FRACTION, FRACTION, Type::Double, Type::Double, text].choose(self.random)?
            }
            Family::Text => Type::INT,
            Family::Temporal if ty == Type::Date => Type::DateTime,
            _ => Type::Date,
        };
        match self.chance(0.6) {
            true if !ty.is_text() => near_miss(self.dialect, other, value, self.random),
            _ => other.convert(value).or((ty.is_text()).then_some(Value::int(0))),
        }
    }

    /// `beside` is the type of what it will be set against.
    pub(super) fn literal(&self, value: Value, beside: Type) -> Term {
        let (expr, typed) = match &value {
            Value::Exact(truth) if beside == Type::Bool => (Expr::Bool(!truth.is_zero()), Typed::BOOL),
            _ => (Expr::Literal(value.clone()), Typed::literal(self.dialect, &value)),
        };
        let small = value.to_f64().is_some_and(|number| number.abs() < 1e4 && number.fract() == 0.0);
        let profile = Profile { distinct: 1.0, small, ..Profile::SMALL_NUMBER };
        Term { expr, typed, profile, values: Values::Constant(value), special: true }
    }
}
