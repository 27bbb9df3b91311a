//! Calls of the functions that the engine lends.

use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::declared::Declared;
use tqs_common::function::{self, Gives, Signature};
use tqs_common::types::{Family, Type};
use tqs_common::typing::{Origin, Typed};
use tqs_common::value::{Value, parse_exact};

use super::profile::Profile;
use super::term::{Term, Values};
use super::{Condition, Writer};

/// What is known of a call's results.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    examples: Vec<String>,
    on_null: Option<String>,
    /// The same call with the pivot's value for its column.
    on_pivot: Option<Expr>,
    /// The oracle cannot take its values unless they are cast to text.
    needs_cast: bool,
}

impl Writer<'_> {
    /// A function of `term`. Any other columns that it takes are `vertex`'s.
    pub(super) fn call(&mut self, term: &Term, vertex: usize) -> Option<Term> {
        let call = self.single_call(term, term.typed.ty, vertex)?;
        let may_nest = matches!(&call.values, Values::Called(results) if !results.needs_cast) && self.chance(0.1);
        Some(may_nest.then(|| self.single_call(&call, call.typed.ty, vertex)).flatten().unwrap_or(call))
    }

    /// A function of a condition that is a condition itself.
    pub(super) fn call_on_condition(&mut self, condition: &Expr, vertex: usize) -> Option<Expr> {
        let is_plain = |it: &ColumnRef| is_argument(&self.references[usize::from(it.alias)].columns[it.column]);
        let is_relational = Node::Expr(condition).any(|node| matches!(node, Node::Query(_)));
        (!is_relational && Node::Expr(condition).columns().iter().all(is_plain)).then_some(())?;
        let ty = if self.dialect.semantics().bool_is_int { Type::INT } else { Type::Bool };
        let term = Term::of_small_numbers(condition.clone(), Typed { ty, ..Typed::BOOL });
        let dialect = self.dialect;
        let is_a_condition = |call: &Term| call.is_integer_call() && call.typed.is_condition(dialect);
        (0..4).filter_map(|_| self.call_with(&term, ty, vertex)).find(is_a_condition).map(|call| call.expr)
    }

    /// It would take a column of the type `twin` in the place of `term` too.
    fn single_call(&mut self, term: &Term, twin: Type, vertex: usize) -> Option<Term> {
        (is_argument(term) || matches!(term.expr, Expr::Call { .. })).then(|| self.call_with(term, twin, vertex))?
    }

    fn call_with(&mut self, term: &Term, twin: Type, vertex: usize) -> Option<Term> {
        let (signature, place) = self.scene.library.draw(&[term.typed.ty, twin], self.random)?;
        let mut arguments = Vec::new();
        for position in 0..signature.parameters.len() {
            arguments.push(if position == place {
                term.expr.clone()
            } else {
                self.argument(signature, position, term, vertex)?
            });
        }
        let call = |arguments| Expr::Call { template: signature.template.clone(), arguments };
        let pivot = self.pivot(term).filter(|value| !matches!(value, Value::Null | Value::Sql(_)));
        let on_pivot = pivot.map(|value| {
            let mut constant = arguments.clone();
            constant[place] = self.literal(value, term.typed.ty).expr;
            call(constant)
        });
        let (examples, on_null) = (signature.examples.clone(), signature.on_null.clone());
        let is_number = !examples.is_empty() && examples.iter().all(|text| text.parse::<f64>().is_ok());
        let ty = match signature.gives {
            Gives::Integer => Type::BIGINT,
            Gives::Boolean => Type::Bool,
            Gives::Text => Type::TEXT,
            Gives::Other if is_number => Type::Double,
            Gives::Other => Type::Opaque(Declared::UNKNOWN),
        };
        let results = Results { examples, on_null, on_pivot, needs_cast: signature.gives == Gives::Other };
        Some(self.called(call(arguments), ty, results, term.profile.distinct))
    }

    fn called(&self, expr: Expr, ty: Type, results: Results, distinct: f64) -> Term {
        let typed = Typed { origin: Origin::Computed, ..Typed::column(self.dialect, ty) };
        let (distinct, orderable) = (distinct.min(results.examples.len().max(1) as f64), ty.family() != Family::Opaque);
        let profile = Profile { distinct, orderable, small: false, modelled: ty.is_int(), ..Profile::SMALL_NUMBER };
        Term { expr, typed, profile, values: Values::Called(results.into()), special: true }
    }

    fn argument(&mut self, signature: &Signature, position: usize, beside: &Term, vertex: usize) -> Option<Expr> {
        let fits = |other: &Term| is_argument(other) && signature.takes(position, other.typed.ty);
        if self.chance(0.3)
            && let Some(column) = self.column_where(vertex, |other| fits(other).into())
        {
            return Some(column.expr);
        }
        let ty = signature.parameters[position];
        let mut samples = function::samples(self.dialect, ty);
        samples.retain(|value| value.to_f64().is_none_or(|number| number < 100.0));
        let value = match fits(beside) && self.chance(0.4) {
            true => self.present_value(beside, 0.5),
            false => samples.choose(self.random)?.clone(),
        };
        Some(self.literal(value, ty).expr)
    }

    /// The term in a form that can leave its expression: as a column of a result, or a key.
    pub(super) fn as_value(&self, term: Term) -> Term {
        let Values::Called(results) = &term.values else { return term };
        let as_text = |expr| Expr::Cast(Box::new(expr), Type::TEXT);
        let (expr, ty) = if results.needs_cast { (as_text(term.expr), Type::TEXT) } else { (term.expr, term.typed.ty) };
        self.called(
            expr,
            ty,
            Results { on_pivot: None, needs_cast: false, ..(**results).clone() },
            term.profile.distinct,
        )
    }

    /// Something that a call may well give.
    pub(super) fn likely_result(&mut self, term: &Term, results: &Results) -> Term {
        let on_null = results.on_null.as_ref().filter(|_| self.chance(0.5));
        match &results.on_pivot {
            Some(expr) if on_null.is_none() && self.chance(0.7) => Term { expr: expr.clone(), ..term.clone() },
            _ => {
                let value =
                    on_null.map(|text| decode(text, term.typed.ty)).unwrap_or_else(|| self.present_value(term, 0.0));
                self.literal(value, term.typed.ty)
            }
        }
    }

    pub(super) fn example_of(&mut self, results: &Results, ty: Type) -> Option<Value> {
        results.examples.choose(self.random).or(results.on_null.as_ref()).map(|text| decode(text, ty))
    }

    /// One function of a column of each table, equated.
    pub(super) fn called_link(&mut self, from: usize, to: usize) -> Option<Condition> {
        let (left, right) = self.pair(from, to, false)?;
        self.align(Comparison::Eq, &left, &right);
        let twin =
            (is_argument(&right) && self.chance(0.8)).then(|| self.single_call(&left, right.typed.ty, from)).flatten();
        let (called, other) = match (twin, &left.expr) {
            (Some(called), Expr::Column(column)) => {
                let mut other = called.clone();
                NodeMut::Expr(&mut other.expr).replace_columns(&mut |it| (it == *column).then(|| right.expr.clone()));
                (called, other)
            }
            _ => {
                let called = self.call(&left, from)?;
                (called.clone(), self.partner(&called, to, false)?)
            }
        };
        Some(self.comparison(Comparison::Eq, &called, &other))
    }
}

fn is_argument(term: &Term) -> bool {
    term.typed.is_as_declared() && !term.profile.has_negative_zero
}

fn decode(text: &str, ty: Type) -> Value {
    match ty.family() {
        Family::Approximate => parse_exact(text).map_or(Value::int(0), Value::Exact),
        Family::Opaque => Value::text(text),
        Family::Null | Family::Bool | Family::Exact | Family::Text | Family::Temporal => Value::decode(text, ty),
    }
}
