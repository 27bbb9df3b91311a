//! GROUP BY, grouping sets, aggregates and HAVING.

use rand::RngExt;
use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::dialect::Feature;
use tqs_common::types::Type;
use tqs_common::typing::{self, Typed};

use super::Writer;
use super::block::Block;
use super::output::{Role, without_repeats};
use super::term::Term;
use crate::kqe::labels::{Finish, Predicate, Summary};

impl Writer<'_> {
    /// Makes each output a key or an aggregate.
    pub(super) fn group(
        &mut self,
        block: &mut Block,
        outputs: Vec<Term>,
        role: Role,
        select: &mut Select,
    ) -> Option<Vec<Term>> {
        let mut keys = self.keys(block, role)?;
        let mut grouped = Vec::new();
        for output in outputs {
            let may_be_key =
                !keys.is_empty() && output.is_column() && output.profile.groupable && is_own(block, &output);
            let has_subquery = Node::Expr(&output.expr).any(|node| matches!(node, Node::Query(_)));
            if may_be_key && (role != Role::Statement || self.chance(0.5)) {
                keys.push(output.clone());
                grouped.push(output);
            } else if matches!(output.expr, Expr::Literal(_) | Expr::Bool(_))
                && (role == Role::Derived || !keys.is_empty())
            {
                grouped.push(output);
            } else if has_subquery && !self.dialect.has(Feature::AggregatedSubquery) {
                role.has_free_width().then_some(())?;
            } else {
                grouped.push(self.aggregate(block, &output, matches!(role, Role::Membership | Role::Fixed)));
            }
        }
        let keys = without_repeats(keys);
        if role.has_free_width() {
            grouped.extend(
                keys.iter()
                    .filter(|key| (role != Role::Statement || self.is_printable(key)) && self.chance(0.85))
                    .cloned(),
            );
            for term in block.aggregated.clone() {
                grouped.push(self.aggregate(block, &term, false));
            }
            if !grouped.iter().any(|term| term.expr.has_aggregate())
                && (grouped.is_empty() || keys.is_empty() || self.chance(0.7))
            {
                grouped.push(count(None, false));
            }
            grouped = without_repeats(grouped);
        }
        if block.has(Finish::Having) {
            let key = keys.choose(self.random).filter(|key| key.is_column()).cloned();
            let column = self.any_column(block.root)?;
            let tested = key.filter(|_| self.chance(0.4)).unwrap_or_else(|| self.aggregate(block, &column, false));
            let predicate =
                *[Predicate::Range, Predicate::Range, Predicate::NotNull, Predicate::Equal].choose(self.random)?;
            block.having.push(self.steered(true, |writer| writer.predicate(&tested, predicate, &[]))?.expr);
        }
        let groups = keys.iter().map(|key| key.profile.distinct + 1.0).product();
        let sets = self.grouping_sets(block, &keys, &mut grouped);
        block.rows = block.rows.min(groups) * if sets.is_some() { 2.0 } else { 1.0 };
        select.having = Expr::all(block.having.clone());
        select.group_by = sets.map_or_else(|| keys.iter().map(|key| key.expr.clone()).collect(), |sets| vec![sets]);
        block.keys = keys;
        Some(grouped)
    }

    /// Those of the walk, and the columns that HAVING tests.
    fn keys(&mut self, block: &Block, role: Role) -> Option<Vec<Term>> {
        let (mut keys, visible) = (block.keys.clone(), block.visible());
        for column in block.having.iter().flat_map(|condition| Node::Expr(condition).outer_columns()) {
            let vertex = usize::from(column.alias);
            if visible.contains(&vertex) {
                let term = &self.references[vertex].columns[column.column];
                keys.push(Some(term).filter(|term| term.profile.groupable && role != Role::Scalar)?.clone());
            }
        }
        let has_sets = block.has(Finish::Rollup) || block.has(Finish::GroupingSets);
        let needs_a_key = has_sets || keys.is_empty() && block.has(Finish::Having) && role != Role::Scalar;
        if needs_a_key || !keys.is_empty() && self.chance(0.3) {
            let vertex = *visible.choose(self.random)?;
            let key =
                self.index_key(vertex).filter(|_| self.chance(0.5)).or_else(|| Some(vec![self.any_column(vertex)?]))?;
            keys.splice(..0, key.into_iter().filter(|term| term.profile.groupable && term.is_column()));
        }
        Some(keys)
    }

    /// It gives the keys among `outputs` the types that they have once they may be NULL.
    fn grouping_sets(&mut self, block: &Block, keys: &[Term], outputs: &mut [Term]) -> Option<Expr> {
        let fits = (1..=4).contains(&keys.len()) && keys.iter().all(|key| key.is_column() && key.profile.modelled);
        let exprs =
            Some(keys.iter().map(|key| key.expr.clone()).collect()).filter(|_| fits && block.having.is_empty())?;
        let sets = match (block.has(Finish::GroupingSets), block.has(Finish::Rollup)) {
            (true, _) if self.chance(0.3) => Expr::cube(exprs),
            (true, _) => {
                let all = (1 << keys.len()) - 1;
                let first = self.random.random_range(0..=all);
                Expr::GroupingSets { keys: exprs, sets: vec![first, all & !first | self.random.random_range(0..=all)] }
            }
            (false, true) => Expr::rollup(exprs),
            (false, false) => return None,
        };
        outputs.iter_mut().filter(|term| term.is_column()).for_each(|key| key.typed = key.typed.computed(self.dialect));
        Some(sets)
    }

    /// With `keep_values`, MIN or MAX where the term allows.
    fn aggregate(&mut self, block: &Block, term: &Term, keep_values: bool) -> Term {
        let summary = self.pick();
        let function = self.aggregate_function(term, summary, keep_values);
        let distinct = term.profile.groupable && summary == Summary::Distinct;
        let mut aggregate = match typing::aggregate(self.dialect, function, term.typed) {
            // An aggregate of an enclosing query's columns alone would belong to that query.
            _ if !is_own(block, term) => count(None, false),
            Ok(typed) if function != Aggregate::Count => {
                let expr = Expr::Aggregate { function, distinct, argument: Some(Box::new(term.expr.clone())) };
                Term { expr, typed, special: true, ..term.clone() }
            }
            _ if summary == Summary::Plain && term.is_column() && self.chance(0.4) => count(None, false),
            _ => count(Some(term.expr.clone()), distinct),
        };
        if let Some(filter) = (summary == Summary::Filtered).then(|| self.any_predicate(block.root)).flatten() {
            aggregate.expr = Expr::Filtered { aggregate: Box::new(aggregate.expr), filter: Box::new(filter.expr) };
        }
        aggregate
    }

    pub(super) fn aggregate_function(&mut self, term: &Term, summary: Summary, keep_values: bool) -> Aggregate {
        match self.random.random_range(0..if keep_values { 2 } else { 5 }) {
            _ if summary == Summary::Average && term.profile.small => Aggregate::Avg,
            0 if term.profile.is_sortable() => Aggregate::Min,
            1 if term.profile.is_sortable() => Aggregate::Max,
            2 if term.profile.small => Aggregate::Sum,
            _ => Aggregate::Count,
        }
    }
}

/// Whether it names a column of this SELECT's tables, or none at all outside its own subqueries.
fn is_own(block: &Block, term: &Term) -> bool {
    let (aliases, columns) = (block.from.aliases(), Node::Expr(&term.expr).outer_columns());
    columns.iter().any(|column| aliases.contains(&column.alias))
        || columns.is_empty() && !Node::Expr(&term.expr).columns().is_empty()
}

fn count(argument: Option<Expr>, distinct: bool) -> Term {
    let expr = Expr::Aggregate { function: Aggregate::Count, distinct, argument: argument.map(Box::new) };
    Term::of_small_numbers(expr, Typed { ty: Type::BIGINT, ..Typed::BOOL })
}
