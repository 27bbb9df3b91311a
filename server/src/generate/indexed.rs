//! Conditions that follow a table's indexes, since those are what gives an optimiser a choice.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::database::Index;
use tqs_common::typing;

use super::term::Term;
use super::{Condition, Writer, conjunction};
use crate::kqe::labels::Predicate;

/// What fixes one part of a key, so that the next part can be searched too.
const FIXING: [Predicate; 7] = {
    use Predicate::*;
    [Equal, Equal, Equal, InList, InList, IsNull, NullSafe]
};
const BOUNDING: [Predicate; 6] = {
    use Predicate::*;
    [Range, Range, Range, Between, NotNull, Like]
};

impl<'a> Writer<'a> {
    /// `expr` names the table's columns by their positions, which `columns` has terms for.
    pub(super) fn indexed_expression(&self, expr: &Expr, columns: &[Term]) -> Option<Term> {
        let typed = typing::infer(self.dialect, expr, &|it| columns[it.column].typed).ok()?;
        let (first, mut expr) = (Node::Expr(expr).columns().first()?.column, expr.clone());
        NodeMut::Expr(&mut expr).replace_columns(&mut |it| Some(columns[it.column].expr.clone()));
        Some(Term { expr, typed, special: true, ..columns[first].clone() })
    }

    /// One of its declarations over what the reference shows of the table.
    fn declared(&self, vertex: usize, expr: &Expr) -> Option<Term> {
        let named = Node::Expr(expr).columns();
        let first = self.base_column(vertex, named.first()?.column)?;
        let column = |at| {
            if named.iter().any(|it| it.column == at) { self.base_column(vertex, at) } else { Some(first.clone()) }
        };
        self.indexed_expression(expr, &(0..self.table(vertex).columns.len()).map(column).collect::<Option<Vec<_>>>()?)
    }

    /// Longer and more unusual ones have more ways to be used.
    fn any_index(&mut self, vertex: usize) -> Option<&'a Index> {
        let table = self.table(vertex);
        let interest = |index: &Index| index.columns.len() + usize::from(table.details(&index.name).is_some());
        table.indexes.choose_weighted(self.random, interest).ok()
    }

    /// As much of its start as the reference shows.
    fn key_of(&self, vertex: usize, index: &Index) -> Vec<Term> {
        let expression = self.table(vertex).details(&index.name).and_then(|details| details.expression.as_ref());
        let part = |&at: &usize| match expression.filter(|it| Node::Expr(it).columns().iter().any(|it| it.column == at))
        {
            Some(expression) => self.declared(vertex, expression),
            None => self.base_column(vertex, at),
        };
        index.columns.iter().map_while(part).collect()
    }

    pub(super) fn index_key(&mut self, vertex: usize) -> Option<Vec<Term>> {
        let index = self.any_index(vertex)?;
        Some(self.key_of(vertex, index)).filter(|key| !key.is_empty())
    }

    /// The condition of a partial index, without which it cannot be used.
    pub(super) fn index_filter(&mut self, vertex: usize) -> Option<Condition> {
        let filters: Vec<&Expr> =
            self.table(vertex).physical.indexes.values().filter_map(|it| it.filter.as_ref()).collect();
        let filter = *filters.choose(self.random)?;
        Some(Condition::new(self.declared(vertex, filter)?.expr, None))
    }

    /// Fixes the first parts of a key and bounds the next, by constants or by columns of the `others`.
    pub(super) fn along_an_index(&mut self, vertex: usize, others: &[usize]) -> Option<Condition> {
        let index = self.any_index(vertex)?;
        let mut key = self.key_of(vertex, index);
        // Without its first part, an index takes a skip scan.
        if key.len() > 1 && self.chance(0.15) {
            key.remove(0);
        }
        let length = self.random.random_range(1..=key.len() + 1).min(key.len());
        let row = if length > 1 && self.chance(0.25) { self.random.random_range(2..=length) } else { 0 };
        let mut parts = Vec::new();
        for (at, term) in key[..length - row].iter().enumerate() {
            let is_bounded = at + 1 == length && self.chance(0.45);
            parts.push(self.steered(true, |writer| writer.search(term, is_bounded, others))?);
            if is_bounded && self.chance(0.25) {
                parts.push(self.steered(true, |writer| writer.search(term, true, others))?);
            }
        }
        if row > 0 {
            let left = &key[length - row..length];
            let right: Vec<Term> = left
                .iter()
                .map(|term| self.column_among(term, others).unwrap_or_else(|| self.constant(term)))
                .collect();
            parts.push(self.row_comparison(left, &right));
        }
        let filter = self.table(vertex).details(&index.name).and_then(|details| details.filter.as_ref());
        if let Some(filter) = filter.filter(|_| self.chance(0.8)).and_then(|filter| self.declared(vertex, filter)) {
            parts.push(Condition::new(filter.expr, None));
        }
        conjunction(parts)
    }

    fn column_among(&mut self, term: &Term, others: &[usize]) -> Option<Term> {
        let vertex = *others.choose(self.random).filter(|_| self.chance(0.65))?;
        self.partner(term, vertex, true)
    }

    fn search(&mut self, term: &Term, is_bounded: bool, others: &[usize]) -> Option<Condition> {
        let predicate = *if is_bounded { &BOUNDING[..] } else { &FIXING }.choose(self.random)?;
        let Some(other) = self.column_among(term, others) else { return self.predicate(term, predicate, others) };
        let comparison = match predicate {
            _ if is_bounded => self.inequality(term),
            Predicate::IsNull | Predicate::NullSafe => Comparison::NullSafeEq,
            _ => Comparison::Eq,
        };
        self.align(comparison, &other, term);
        Some(match self.chance(0.5) {
            true => self.comparison(comparison.mirrored(), term, &other),
            false => self.comparison(comparison, &other, term),
        })
    }

    /// An OR whose arms can each be searched for.
    pub(super) fn alternatives(&mut self, vertex: usize, others: &[usize]) -> Option<Condition> {
        let shared = if self.chance(0.35) { self.any_column(vertex) } else { None };
        let (count, mut arms) = (self.random.random_range(2..=3), Vec::<Condition>::new());
        while arms.len() < count {
            let is_bounded = self.chance(0.3);
            let mut arm = match &shared {
                Some(term) => self.search(term, is_bounded, others),
                None => self.along_an_index(vertex, others).or_else(|| {
                    let term = self.any_column(vertex)?;
                    self.search(&term, is_bounded, others)
                }),
            }?;
            if let Expr::Compare(_, left, right) = &arm.expr
                && shared.is_some()
                && arms.is_empty()
                && self.chance(0.25)
            {
                arms.push(Condition::new(Expr::Compare(Comparison::Eq, left.clone(), right.clone()), None));
            } else if let Some(&other) = [others, &[vertex]].concat().choose(self.random).filter(|_| self.chance(0.2)) {
                arm = conjunction(vec![arm, self.any_predicate(other)?])?;
            }
            arms.push(arm);
        }
        let selectivity = arms.iter().map(|arm| arm.selectivity).sum::<f64>().min(1.0);
        Some(Condition { expr: Expr::Or(arms.into_iter().map(|arm| arm.expr).collect()), holds: None, selectivity })
    }
}
