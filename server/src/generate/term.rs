//! Terms: expressions with their types, and what is known of their values.

use std::rc::Rc;

use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};
use tqs_common::ast::*;
use tqs_common::compare::Rule;
use tqs_common::dialect::Dialect;
use tqs_common::types::{Family, Type};
use tqs_common::typing::{self, Typed};
use tqs_common::value::Value;

use super::call::Results;
use super::profile::Profile;
use super::{Writer, alias};
use crate::kqe::labels::{Operand, Predicate};
use crate::kqe::query_graph::ColumnVertex;

#[derive(Clone, Debug)]
pub struct Term {
    pub expr: Expr,
    pub typed: Typed,
    pub profile: Profile,
    pub values: Values,
    /// A derived table's column that is no base column. Optimisers treat these specially, so they are preferred.
    pub special: bool,
}

/// Where values like a term's are to be found.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    Column {
        reference: usize,
        column: usize,
    },
    Constant(Value),
    /// Counts and truth values.
    SmallNumbers,
    Called(Rc<Results>),
}

impl Term {
    pub fn of_small_numbers(expr: Expr, typed: Typed) -> Term {
        Term { expr, typed, profile: Profile::SMALL_NUMBER, values: Values::SmallNumbers, special: true }
    }

    /// As an operand of an aggregate, which some engines refuse a truth value for.
    pub fn of_condition(condition: Expr) -> Term {
        let expr = Expr::Case { branches: vec![(condition, Expr::int(1))], otherwise: Some(Box::new(Expr::int(0))) };
        Term::of_small_numbers(expr, Typed { ty: Type::INT, ..Typed::BOOL })
    }

    /// Whether an engine could take it for no key at all, or refuse it as one.
    pub fn is_no_key(&self) -> bool {
        let node = Node::Expr(&self.expr);
        node.any(|node| matches!(node, Node::Query(_))) || node.columns().is_empty() && !self.expr.has_aggregate()
    }

    fn is_among(&self, columns: &[ColumnRef]) -> bool {
        matches!(self.expr, Expr::Column(own) if columns.contains(&own))
    }

    pub fn is_integer_call(&self) -> bool {
        matches!(self.expr, Expr::Call { .. }) && (self.typed.ty.is_int() || self.typed.ty == Type::Bool)
    }

    pub fn is_column(&self) -> bool {
        matches!(self.expr, Expr::Column(_))
    }
}

impl Writer<'_> {
    /// A base table's columns, and after them the expressions that it has indexes on.
    pub(super) fn base_columns(&self, reference: usize) -> Vec<Term> {
        let table = self.references[reference].table;
        let columns = self.scene.world.database.tables[table].columns.iter().zip(&self.scene.profiles[table]);
        let mut terms: Vec<Term> = (columns.enumerate())
            .map(|(position, (column, profile))| Term {
                expr: Expr::column(alias(reference), position),
                typed: Typed::column(self.dialect, column.ty),
                profile: *profile,
                values: Values::Column { reference, column: position },
                special: false,
            })
            .collect();
        let expressions = self.table(reference).physical.indexes.values().filter_map(|index| index.expression.as_ref());
        let computed: Vec<Term> = expressions.filter_map(|expr| self.indexed_expression(expr, &terms)).collect();
        terms.extend(computed);
        terms
    }

    /// A derived table's columns, from what its query selects.
    pub(super) fn export(&mut self, vertex: usize, selected: Vec<Term>, rows: f64) {
        let export = |(position, term): (usize, Term)| Term {
            expr: Expr::column(alias(vertex), position),
            typed: term.typed.exported(self.dialect),
            ..term
        };
        self.references[vertex].columns = selected.into_iter().enumerate().map(export).collect();
        self.references[vertex].rows = rows;
    }

    /// The term's value in the pivot rows.
    pub(super) fn pivot(&self, term: &Term) -> Option<Value> {
        match &term.values {
            Values::Column { reference, column } => {
                let reference = &self.references[*reference];
                Some(self.scene.world.database.tables[reference.table].rows[reference.pivot?][*column].clone())
            }
            Values::Constant(value) => Some(value.clone()),
            Values::SmallNumbers | Values::Called(_) => None,
        }
    }

    /// One of a table reference's columns, drawn by weight.
    pub(super) fn column_where(&mut self, vertex: usize, weight: impl Fn(&Term) -> f32) -> Option<Term> {
        let tables = &self.scene.world.database.tables;
        let interest = |term: &Term| match term.values {
            _ if term.special && term.is_column() => 4.0,
            _ if term.special => 2.0,
            Values::Column { reference, column } => {
                let indexes = &tables[self.references[reference].table].indexes;
                if indexes.iter().any(|index| index.columns.contains(&column)) { 1.8 } else { 1.0 }
            }
            _ => 1.0,
        };
        let columns = &self.references[vertex].columns;
        // An optimiser draws conclusions from two conditions on one column.
        let familiarity = |term: &Term| if term.is_among(&self.tested) { 2.5 } else { 1.0 };
        columns.choose_weighted(self.random, |term| weight(term) * interest(term) * familiarity(term)).ok().cloned()
    }

    pub(super) fn any_column(&mut self, vertex: usize) -> Option<Term> {
        self.column_where(vertex, |_| 1.0)
    }

    /// The column that shows this column of the base table.
    pub(super) fn base_column(&self, vertex: usize, position: usize) -> Option<Term> {
        let is_it =
            |term: &&Term| !term.special && matches!(term.values, Values::Column { column, .. } if column == position);
        self.references[vertex].columns.iter().find(is_it).cloned()
    }

    /// The column that an edge names. In a derived table, a column that it computes may stand in.
    pub(super) fn named_column(&mut self, vertex: usize, column: ColumnVertex) -> Option<Term> {
        let special = if self.chance(0.55) { self.column_where(vertex, |term| term.special.into()) } else { None };
        let is_again = self.scene.mix.allows(Predicate::Fixed) && self.chance(0.25);
        let tested = self.references[vertex].columns.iter().filter(|term| is_again && term.is_among(&self.tested));
        let again = tested.choose(self.random).cloned();
        let term = special
            .or(again)
            .or_else(|| self.base_column(vertex, column.position))
            .or_else(|| self.any_column(vertex))?;
        Some(self.wrap(term, column.operand, vertex))
    }

    /// A column of `vertex` that can be compared with `term`, most often one of the same kind.
    pub(super) fn partner(&mut self, term: &Term, vertex: usize, ordered: bool) -> Option<Term> {
        let dialect = self.dialect;
        self.column_where(vertex, |other| {
            let both_text = term.typed.ty.is_text() && other.typed.ty.is_text();
            match can_compare(dialect, term.typed, other.typed) {
                false => 0.0,
                _ if ordered && both_text && !(term.profile.orderable && other.profile.orderable) => 0.0,
                _ if !can_join(dialect, term, other) => 0.0,
                _ if other.expr == term.expr => 0.05,
                _ if term.typed.ty.is_text() != other.typed.ty.is_text() => 0.4,
                _ => 1.0,
            }
        })
    }

    /// `term` as it is, if its type does not allow the operand.
    pub(super) fn wrap(&mut self, term: Term, operand: Operand, vertex: usize) -> Term {
        let wrapped = match operand {
            Operand::Bare => None,
            Operand::Call => return self.call(&term, vertex).unwrap_or(term),
            Operand::Coalesce | Operand::NullIf | Operand::Case => self.choice(&term, operand, vertex),
            Operand::Arithmetic => self.arithmetic(&term),
            Operand::Cast => self.cast(&term),
        };
        wrapped.map_or_else(|| term.clone(), |(expr, typed)| Term { expr, typed, special: true, ..term.clone() })
    }

    fn choice(&mut self, term: &Term, operand: Operand, vertex: usize) -> Option<(Expr, Typed)> {
        let other = self.present_constant(term, 0.3);
        let typed = typing::unify(self.dialect, &[term.typed, other.typed]).ok()?;
        let expr = match operand {
            Operand::Coalesce => Expr::Coalesce(vec![term.expr.clone(), other.expr]),
            Operand::NullIf => Expr::NullIf(Box::new(term.expr.clone()), Box::new(other.expr)),
            _ => {
                let tested = self.any_column(vertex)?;
                let predicate = *[Predicate::IsNull, Predicate::NotNull, Predicate::Equal].choose(self.random)?;
                let condition = self.predicate(&tested, predicate, &[vertex])?.expr;
                let (mut then, mut otherwise) = (term.expr.clone(), other.expr);
                if self.chance(0.5) {
                    std::mem::swap(&mut then, &mut otherwise);
                }
                Expr::Case { branches: vec![(condition, then)], otherwise: self.chance(0.8).then(|| otherwise.into()) }
            }
        };
        Some((expr, typed))
    }

    fn arithmetic(&mut self, term: &Term) -> Option<(Expr, Typed)> {
        let is_unsigned = matches!(term.typed.ty, Type::Int { unsigned: true, .. });
        let (operator, number) = match self.random.random_range(0..5) {
            _ if !term.profile.small => (Operator::Remainder, self.random.random_range(2..5)),
            0 if !is_unsigned => (Operator::Subtract, 1),
            1 => (Operator::Multiply, self.random.random_range(0..3)),
            2 => (Operator::Remainder, self.random.random_range(2..4)),
            _ => (Operator::Add, self.random.random_range(0..3)),
        };
        let literal = Typed::literal(self.dialect, &Value::int(number));
        let typed = typing::arithmetic(self.dialect, operator, term.typed, literal).ok()?;
        Some((Expr::Arithmetic(operator, Box::new(term.expr.clone()), Box::new(Expr::int(number))), typed))
    }

    pub(super) fn cast(&mut self, term: &Term) -> Option<(Expr, Typed)> {
        let ty = match self.random.random_range(0..4) {
            0 if term.typed.ty.is_int() && term.profile.small => Type::BIGINT,
            1 if term.profile.small => Type::Decimal { precision: 12, scale: 2 },
            2 if term.typed.ty.is_int() => return self.cast_to_text(term),
            _ if term.profile.small || term.typed.ty.family() == Family::Approximate => Type::Double,
            _ => return None,
        };
        Some((Expr::Cast(Box::new(term.expr.clone()), ty), typing::cast(self.dialect, term.typed, ty).ok()?))
    }

    /// To text and back, so that the term's values stay those of its column.
    fn cast_to_text(&mut self, term: &Term) -> Option<(Expr, Typed)> {
        let text = typing::cast(self.dialect, term.typed, Type::TEXT).ok().filter(|_| term.profile.small)?;
        let as_text = Expr::Cast(Box::new(term.expr.clone()), Type::TEXT);
        Some((Expr::Cast(Box::new(as_text), Type::BIGINT), typing::cast(self.dialect, text, Type::BIGINT).ok()?))
    }

    /// Whether the comparison is true of the pivot rows.
    pub(super) fn holds(&self, comparison: Comparison, left: &Term, right: &Term) -> Option<bool> {
        let rule = Rule::new(self.dialect, left.typed, right.typed).ok()?;
        Some(accepts(&rule, comparison, &self.pivot(left)?, &self.pivot(right)?))
    }
}

/// By the oracle's rules, or by the engine's where one is a column of a type that the oracle does not model.
pub fn can_compare(dialect: &Dialect, a: Typed, b: Typed) -> bool {
    Rule::new(dialect, a, b).is_ok()
        || a.is_as_declared() && b.is_as_declared() && dialect.borrowed().compares(a.ty, b.ty)
}

pub fn can_join(dialect: &Dialect, a: &Term, b: &Term) -> bool {
    let is_narrow = |it: &Term| matches!(it.typed.ty, Type::Int { bytes: ..8, .. } | Type::Float | Type::Double);
    let is_count = |it: &Term| it.values == Values::SmallNumbers && it.typed.ty == Type::BIGINT;
    let clashes = |a: &Term, b: &Term| {
        a.typed.ty.family() == Family::Approximate && !is_narrow(b)
            || is_count(a) && b.typed.ty.is_int() && !is_count(b)
    };
    !dialect.description().quirks.joins_need_a_common_type || !clashes(a, b) && !clashes(b, a)
}

/// An undefined comparison counts as false, so that steering avoids it.
pub fn accepts(rule: &Rule, comparison: Comparison, a: &Value, b: &Value) -> bool {
    if a.is_null() || b.is_null() {
        comparison == Comparison::NullSafeEq && a.is_null() && b.is_null()
    } else if comparison.needs_order() {
        rule.order(a, b).is_ok_and(|ordering| comparison.accepts(ordering))
    } else {
        rule.equal(a, b) == Ok(comparison != Comparison::Ne)
    }
}
