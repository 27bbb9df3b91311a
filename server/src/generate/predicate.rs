//! Conditions on a column, and what they may stand under.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::compare::Rule;
use tqs_common::types::Family;
use tqs_common::value::Value;

use super::term::Term;
use super::{Condition, Writer, conjunction};
use crate::kqe::labels::{Guard, Operand, Predicate};

pub const UNEQUAL: [Comparison; 6] =
    [Comparison::Ne, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];

impl Writer<'_> {
    /// A condition on `term`, or on the indexes of its table.
    pub(super) fn filter(
        &mut self,
        vertex: usize,
        term: &Term,
        predicate: Predicate,
        visible: &[usize],
    ) -> Option<Condition> {
        let others: Vec<usize> = visible.iter().copied().filter(|other| *other != vertex && self.chance(0.3)).collect();
        let indexed = match predicate {
            Predicate::Indexed => self.along_an_index(vertex, &others),
            Predicate::Alternatives => self.alternatives(vertex, &others),
            _ => None,
        };
        let is_test = term.is_integer_call() && self.scene.mix.allows(Predicate::Truth) && self.chance(0.25);
        indexed.or_else(|| self.predicate(term, if is_test { Predicate::Truth } else { predicate }, visible))
    }

    /// `visible` are the tables whose columns it may also use.
    pub(super) fn predicate(&mut self, term: &Term, predicate: Predicate, visible: &[usize]) -> Option<Condition> {
        match predicate {
            Predicate::Fixed if term.is_column() => {
                let (fixed, vertex) = (self.against_constant(Comparison::Eq, term)?, *visible.choose(self.random)?);
                let (operand, predicate) =
                    (self.scene.mix.pick_where(self.random, |it| it != Operand::Bare), self.pick());
                let own = Node::Expr(&term.expr).columns().first()?.alias.into();
                let again = if self.chance(0.5) { self.wrap(term.clone(), operand, own) } else { term.clone() };
                conjunction(vec![fixed, self.predicate(&again, predicate, &[vertex])?])
            }
            Predicate::Truth
                if term.typed.is_condition(self.dialect) && (term.is_column() || term.is_integer_call()) =>
            {
                Some(Condition::new(term.expr.clone(), None))
            }
            Predicate::Equal | Predicate::Fixed | Predicate::Truth | Predicate::Indexed | Predicate::Alternatives => {
                self.against_constant(Comparison::Eq, term)
            }
            Predicate::NullSafe => self.against_constant(Comparison::NullSafeEq, term),
            Predicate::Range => {
                let comparison = self.inequality(term);
                self.against_constant(comparison, term)
            }
            Predicate::IsNull | Predicate::NotNull => {
                let negated = predicate == Predicate::NotNull;
                let holds = self.pivot(term).map(|value| value.is_null() != negated);
                Some(Condition::new(term.expr.clone().is(Test::Null, negated), holds))
            }
            Predicate::Between if term.profile.orderable => {
                let [low, high] = <[Term; 2]>::try_from(self.list(term, 2)).ok()?;
                Some(self.between(term, low, high))
            }
            Predicate::Between | Predicate::InList => self.in_list(term, visible),
            Predicate::Like => self.like(term).or_else(|| self.against_constant(Comparison::Eq, term)),
            Predicate::OtherColumn => {
                let comparison = match self.random.random_range(0..10) {
                    0..=4 => Comparison::Eq,
                    5 if self.scene.mix.allows(Predicate::NullSafe) => Comparison::NullSafeEq,
                    _ => self.inequality(term),
                };
                let vertex = *visible.choose(self.random)?;
                let other = self.partner(term, vertex, comparison.needs_order())?;
                Some(self.comparison(comparison, term, &other))
            }
            Predicate::Row => {
                let vertex = *visible.choose(self.random)?;
                let left = [term.clone(), self.any_column(vertex)?];
                let right = [self.constant(&left[0]), self.constant(&left[1])];
                Some(self.row_comparison(&left, &right))
            }
        }
    }

    pub(super) fn inequality(&mut self, term: &Term) -> Comparison {
        if term.profile.orderable { UNEQUAL[self.random.random_range(0..UNEQUAL.len())] } else { Comparison::Ne }
    }

    pub(super) fn comparison(&self, comparison: Comparison, left: &Term, right: &Term) -> Condition {
        let selectivity = match comparison {
            Comparison::Eq | Comparison::NullSafeEq => 1.0 / left.profile.distinct.max(right.profile.distinct),
            Comparison::Ne => 0.9,
            _ => 0.5,
        };
        let expr = Expr::compare(comparison, left.expr.clone(), right.expr.clone());
        Condition { expr, holds: self.holds(comparison, left, right), selectivity }
    }

    pub(super) fn row_comparison(&mut self, left: &[Term], right: &[Term]) -> Condition {
        let orderable = left.iter().chain(right).all(|term| term.profile.orderable);
        let comparison = match self.chance(0.4) {
            true => Comparison::Eq,
            false if orderable => self.inequality(&left[0]),
            false => Comparison::Ne,
        };
        let holds = match self.holds(Comparison::Eq, &left[0], &right[0]) {
            Some(true) => self.holds(comparison, &left[1], &right[1]),
            _ => self.holds(comparison, &left[0], &right[0]),
        };
        let exprs = |terms: &[Term]| terms.iter().map(|term| term.expr.clone()).collect();
        Condition::new(Expr::CompareRows(comparison, exprs(left), exprs(right)), holds)
    }

    fn against_constant(&mut self, comparison: Comparison, term: &Term) -> Option<Condition> {
        let constant = self.constant(term);
        let mut condition = match self.chance(0.88) {
            true => self.comparison(comparison, term, &constant),
            false => self.comparison(comparison.mirrored(), &constant, term),
        };
        // An engine that converts the constant carelessly may find rows that the truth lacks, so a miss is of use.
        if constant.typed.ty.family() != term.typed.ty.family() || constant.typed.ty.is_int() != term.typed.ty.is_int()
        {
            condition.holds = condition.holds.filter(|holds| *holds || self.chance(0.5));
        }
        Some(condition)
    }

    /// Constants that a list can hold together.
    fn list(&mut self, term: &Term, length: usize) -> Vec<Term> {
        let list: Vec<Term> = (0..length).map(|_| self.constant(term)).collect();
        match Rule::for_list(self.dialect, term.typed, &list.iter().map(|item| item.typed).collect::<Vec<_>>()) {
            Ok(_) => list,
            Err(_) if term.typed.ty.family() == Family::Opaque => list,
            Err(_) => (0..length).map(|_| self.present_constant(term, 0.3)).collect(),
        }
    }

    pub(super) fn between(&mut self, term: &Term, mut low: Term, mut high: Term) -> Condition {
        if self.holds(Comparison::Gt, &low, &high) == Some(true) {
            std::mem::swap(&mut low, &mut high);
        }
        let negated = self.chance(0.25);
        let inside = self.holds(Comparison::Ge, term, &low).zip(self.holds(Comparison::Le, term, &high));
        let (operand, low, high) = (Box::new(term.expr.clone()), Box::new(low.expr), Box::new(high.expr));
        let holds = inside.map(|(above, below)| (above && below) != negated);
        Condition::new(Expr::Between { operand, low, high, negated }, holds)
    }

    fn in_list(&mut self, term: &Term, visible: &[usize]) -> Option<Condition> {
        // Engines sort, hash or join a long list.
        let length = if self.chance(0.06) { self.random.random_range(8..60) } else { self.random.random_range(1..=4) };
        let (mut list, negated) = (self.list(term, length), self.chance(0.25));
        if let Some(&vertex) = visible.choose(self.random).filter(|_| self.chance(0.2)) {
            let is_alike =
                |other: &Term| other.typed.ty.is_int() && term.typed.ty.is_int() || other.typed == term.typed;
            list.extend(self.column_where(vertex, |other| is_alike(other).into()));
        }
        let holds = match negated {
            true => list.iter().all(|item| self.holds(Comparison::Ne, term, item) != Some(false)),
            false => list.iter().any(|item| self.holds(Comparison::Eq, term, item) != Some(false)),
        };
        let list = list.into_iter().map(|item| item.expr).collect();
        Some(Condition::new(Expr::InList { operand: Box::new(term.expr.clone()), list, negated }, Some(holds)))
    }

    fn like(&mut self, term: &Term) -> Option<Condition> {
        let Value::Text(text) = self.present_value(term, 0.8) else { return None };
        if !term.typed.ty.is_text() || term.typed.is_padded_char(self.dialect) || text.contains('\\') {
            return None;
        }
        let cut = text.char_indices().nth(self.random.random_range(1..3)).map_or(text.len(), |(at, _)| at);
        let (start, rest) = text.split_at(cut);
        let pattern = match self.random.random_range(0..5) {
            0 => format!("%{rest}"),
            1 => format!("{}{rest}", "_".repeat(start.chars().count())),
            2 => text.to_string(),
            _ => format!("{start}%"),
        };
        let pattern = if self.chance(0.2) { pattern.to_ascii_uppercase() } else { pattern };
        let negated = self.chance(0.2);
        Some(Condition::new(Expr::Like { operand: Box::new(term.expr.clone()), pattern, negated }, None))
    }

    /// Any simple condition on one table, which its pivot most often passes.
    pub(super) fn any_predicate(&mut self, vertex: usize) -> Option<Condition> {
        if let Some(filter) = self.index_filter(vertex).filter(|_| self.chance(0.3)) {
            return Some(filter);
        }
        let predicate = self.pick();
        self.steered(true, |writer| {
            let term = writer.any_column(vertex)?;
            writer.predicate(&term, predicate, &[vertex])
        })
    }

    pub(super) fn guarded(&mut self, condition: Condition, guard: Guard, vertex: usize) -> Option<Condition> {
        let expr = match guard {
            Guard::Bare => return Some(condition),
            Guard::Not => condition.expr.negated(),
            Guard::Or => Expr::Or(vec![condition.expr, self.any_predicate(vertex)?.expr]),
            Guard::Xor => Expr::Xor(Box::new(condition.expr.negated()), Box::new(self.any_predicate(vertex)?.expr)),
            Guard::Compared => {
                let other =
                    if self.chance(0.5) { Expr::Bool(self.chance(0.6)) } else { self.any_predicate(vertex)?.expr };
                Expr::compare(
                    *[Comparison::Eq, Comparison::Ne, Comparison::NullSafeEq].choose(self.random)?,
                    condition.expr,
                    other,
                )
            }
            Guard::Case => {
                let (then, otherwise) = (self.any_predicate(vertex)?.expr, Expr::Bool(self.chance(0.6)));
                Expr::Case {
                    branches: vec![(condition.expr, then)],
                    otherwise: self.chance(0.7).then(|| otherwise.into()),
                }
            }
            Guard::Called => self.call_on_condition(&condition.expr, vertex).unwrap_or(condition.expr),
            Guard::IsTrue => condition.expr.is(if self.chance(0.7) { Test::True } else { Test::False }, false),
            Guard::IsNotTrue => condition.expr.is(if self.chance(0.7) { Test::True } else { Test::False }, true),
            Guard::IsNull => condition.expr.is(Test::Null, self.chance(0.5)),
        };
        Some(Condition { expr, holds: None, selectivity: 0.8 })
    }
}

/// Whether a condition must be true for the guard to let rows through.
pub fn passes_when_true(guard: Guard) -> bool {
    !matches!(guard, Guard::Not | Guard::IsNotTrue)
}
