//! Conditions between two table references.

use rand::RngExt;
use tqs_common::ast::*;
use tqs_common::compare::Rule;

use super::term::{Term, Values, accepts, can_compare, can_join};
use super::{Condition, Writer, conjunction};
use crate::kqe::labels::{Link, Operand};
use crate::kqe::query_graph::KeyEdge;

/// Rows tried as a pivot.
const SEARCHED_ROWS: usize = 64;

/// A condition still to be written, between a table that is already in the query and a new one.
#[derive(Clone, Copy)]
pub struct Tie {
    pub from: usize,
    pub link: Link,
    pub key: Option<KeyEdge>,
}

impl Writer<'_> {
    pub(super) fn link(&mut self, tie: Tie, to: usize) -> Option<Condition> {
        self.steered(true, |writer| writer.draw_link(tie, to))
    }

    fn draw_link(&mut self, Tie { from, link, key }: Tie, to: usize) -> Option<Condition> {
        match link {
            Link::Key => {
                key.and_then(|key| self.key_link(from, to, key)).or_else(|| self.column_link(Comparison::Eq, from, to))
            }
            Link::Equal if self.chance(0.12) => {
                let parts = [self.column_link(Comparison::Eq, from, to)?, self.column_link(Comparison::Eq, from, to)?];
                conjunction(parts.into())
            }
            Link::Equal | Link::Named => self.column_link(Comparison::Eq, from, to),
            Link::Indexed => self.along_an_index(to, &[from]).or_else(|| self.column_link(Comparison::Eq, from, to)),
            Link::Alternatives => self.alternatives(to, &[from]),
            Link::NullSafe => self.column_link(Comparison::NullSafeEq, from, to),
            Link::Unequal if self.chance(0.15) => {
                let (low, right) = self.pair(from, to, true)?;
                let high = self.partner(&right, from, true)?;
                Some(self.between(&right, low, high))
            }
            Link::Unequal => {
                let comparison = super::predicate::UNEQUAL[self.random.random_range(0..6)];
                self.column_link(comparison, from, to)
            }
            Link::Either => {
                let other = match self.random.random_range(0..3) {
                    0 => self.any_predicate(from),
                    1 => self.any_predicate(to),
                    _ => self.column_link(Comparison::Eq, from, to),
                };
                let (first, other) = (self.column_link(Comparison::Eq, from, to)?, other?);
                let selectivity = (first.selectivity + other.selectivity).min(1.0);
                Some(Condition { expr: Expr::Or(vec![first.expr, other.expr]), holds: None, selectivity })
            }
            Link::Rows => {
                let ((a, b), (c, d)) = (self.pair(from, to, false)?, self.pair(from, to, false)?);
                self.align(Comparison::Eq, &a, &b);
                Some(self.row_comparison(&[a, c], &[b, d]))
            }
            Link::Computed => {
                let (left, right) = self.pair(from, to, false)?;
                self.align(Comparison::Eq, &left, &right);
                let operand = self
                    .scene
                    .mix
                    .pick_where(self.random, |operand| ![Operand::Bare, Operand::Call].contains(&operand));
                let (left, right) = match self.chance(0.5) {
                    true => (self.wrap(left, operand, from), right),
                    false => (left, self.wrap(right, operand, to)),
                };
                can_compare(self.dialect, left.typed, right.typed)
                    .then(|| self.comparison(Comparison::Eq, &left, &right))
            }
            Link::Called => self.called_link(from, to),
            Link::OneSided => {
                let side = if self.chance(0.7) { to } else { from };
                self.any_predicate(side)
            }
            Link::Constant => Some(self.constant_condition()),
        }
    }

    pub(super) fn constant_condition(&mut self) -> Condition {
        let truth = self.chance(0.65);
        let expr = match self.random.random_range(0..5) {
            0..=1 => Expr::Bool(truth),
            2 if !truth => Expr::compare(Comparison::Eq, Expr::int(1), Expr::NULL),
            _ => Expr::compare(Comparison::Eq, Expr::int(1), Expr::int(truth.into())),
        };
        Condition { expr, holds: None, selectivity: truth.into() }
    }

    /// A column of each table, which can be compared.
    pub(super) fn pair(&mut self, from: usize, to: usize, ordered: bool) -> Option<(Term, Term)> {
        (0..4).find_map(|_| {
            let right = self.any_column(to)?;
            Some((self.partner(&right, from, ordered)?, right))
        })
    }

    /// The columns of a key and its foreign key, as `from` and `to` show them.
    pub(super) fn key_pairs(&self, from: usize, to: usize, key: KeyEdge) -> Option<Vec<(Term, Term)>> {
        let edge = &self.scene.world.edges[key.edge];
        let pair = |(&child, &parent): (&usize, &usize)| {
            let (left, right) = if key.to_parent { (child, parent) } else { (parent, child) };
            let (left, right) = (self.base_column(from, left)?, self.base_column(to, right)?);
            (can_compare(self.dialect, left.typed, right.typed) && can_join(self.dialect, &left, &right))
                .then_some((left, right))
        };
        edge.child_columns.iter().zip(&edge.parent_columns).map(pair).collect()
    }

    fn key_link(&mut self, from: usize, to: usize, key: KeyEdge) -> Option<Condition> {
        let pairs = self.key_pairs(from, to, key)?;
        self.align(Comparison::Eq, &pairs[0].0, &pairs[0].1);
        let parts = pairs.iter().map(|(left, right)| self.comparison(Comparison::Eq, left, right));
        Some(Condition { holds: None, ..conjunction(parts.collect())? })
    }

    fn column_link(&mut self, comparison: Comparison, from: usize, to: usize) -> Option<Condition> {
        let (left, right) = self.pair(from, to, comparison.needs_order())?;
        self.align(comparison, &left, &right);
        Some(self.comparison(comparison, &left, &right))
    }

    /// Moves the pivot behind `right` to a row that passes the comparison, if one does.
    pub(super) fn align(&mut self, comparison: Comparison, left: &Term, right: &Term) {
        let Values::Column { reference, column } = right.values else { return };
        let (Some(value), Ok(rule)) = (self.pivot(left), Rule::new(self.dialect, left.typed, right.typed)) else {
            return;
        };
        let reference = &mut self.references[reference];
        let rows = &self.scene.world.database.tables[reference.table].rows;
        let mut candidates =
            (0..rows.len()).cycle().skip(reference.pivot.unwrap_or(0)).take(SEARCHED_ROWS.min(rows.len()));
        reference.pivot =
            candidates.find(|&row| accepts(&rule, comparison, &value, &rows[row][column])).or(reference.pivot);
    }
}
