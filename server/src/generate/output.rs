//! What a SELECT makes of its rows: the select list, groups, DISTINCT, unions and limits.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use tqs_common::ast::*;
use tqs_common::types::Type;
use tqs_common::typing::{self, Typed};

use super::block::Block;
use super::profile::Profile;
use super::term::Term;
use super::{Writer, alias};
use crate::kqe::labels::{Finish, Predicate};

/// What a query is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Statement,
    Derived,
    Exists,
    /// Under IN, ANY or ALL.
    Membership,
    Scalar,
}

impl Role {
    /// Whether columns may be added to those asked for, and left out.
    fn has_free_width(self) -> bool {
        matches!(self, Role::Statement | Role::Derived)
    }
}

impl Writer<'_> {
    /// About one column of each table, so that a wrong pairing of rows shows.
    pub(super) fn projection(&mut self, block: &Block) -> Vec<Term> {
        let merges_rows = block.finishes.iter().any(|finish| *finish != Finish::UnionAll);
        let mut outputs = Vec::new();
        for vertex in block.visible() {
            let usual = if block.is_grouped() { 0.25 } else { 0.88 };
            for chance in [usual, 0.15] {
                if self.chance(chance) {
                    outputs
                        .extend(self.column_where(vertex, |term| (!merges_rows || term.profile.is_sortable()).into()));
                }
            }
        }
        if outputs.is_empty() && !block.is_grouped() {
            outputs.extend(self.any_column(block.root));
        }
        outputs
    }

    /// The query, its columns, and its estimated rows.
    pub(super) fn finish(
        &mut self,
        mut block: Block,
        mut outputs: Vec<Term>,
        role: Role,
    ) -> Option<(Query, Vec<Term>, f64)> {
        if role.has_free_width() {
            outputs.append(&mut block.items);
            outputs = without_repeats(outputs);
        }
        if role == Role::Statement {
            let is_unprintable =
                |term: &Term| self.dialect.borrowed().type_of(term.typed.ty).is_some_and(|it| it.no_output);
            outputs.retain(|term| !is_unprintable(term));
            block.keys.retain(|term| !is_unprintable(term));
        }
        let by_limit = role == Role::Scalar && outputs[0].profile.is_sortable() && self.chance(0.25);
        if role == Role::Scalar && !by_limit {
            block.keys.clear();
            block.finishes.retain(|finish| *finish == Finish::Having);
            block.aggregated.push(outputs[0].clone());
        }
        let mut select = Select::default();
        if block.is_grouped() {
            outputs = self.group(&mut block, outputs, role, &mut select)?;
        }
        let has = |finish| block.finishes.contains(&finish);
        let is_groupable = outputs.iter().all(|term| term.profile.groupable);
        select.distinct = has(Finish::Distinct) && is_groupable;
        select.items = outputs.iter().map(|term| term.expr.clone()).collect();
        (select.from, select.filter) = (Some(block.from), Expr::all(block.filters));
        let mut query = Query::from(select);
        if has(Finish::Union) || has(Finish::UnionAll) {
            let (select, rows) = self.second_branch(block.root, &mut outputs)?;
            let is_groupable = outputs.iter().all(|term| term.profile.groupable);
            query.unions.push(Union { all: has(Finish::UnionAll) || !is_groupable, select });
            block.rows += rows;
        }
        let is_sortable = outputs.iter().all(|term| term.profile.is_sortable());
        if by_limit && !is_sortable {
            return None;
        }
        // MySQL takes no LIMIT under IN.
        if by_limit || has(Finish::Limit) && is_sortable && role != Role::Membership {
            let mut order: Vec<Order> =
                (0..outputs.len()).map(|item| Order { item, descending: self.chance(0.4) }).collect();
            order.shuffle(self.random);
            let count = if by_limit { 1 } else { self.random.random_range(1..8) };
            let offset = if self.chance(0.2) { self.random.random_range(1..3) } else { 0 };
            (query.order, query.limit) = (order, Some(Limit { count, offset }));
        }
        (!outputs.is_empty()).then_some((query, outputs, block.rows))
    }

    /// Makes each output a key or an aggregate.
    fn group(&mut self, block: &mut Block, outputs: Vec<Term>, role: Role, select: &mut Select) -> Option<Vec<Term>> {
        let has_having = block.finishes.contains(&Finish::Having);
        let mut keys = std::mem::take(&mut block.keys);
        if has_having && keys.is_empty() && role != Role::Scalar {
            keys.extend(self.column_where(block.root, |term| term.profile.groupable.into()));
        }
        let mut grouped = Vec::new();
        for output in outputs {
            let may_be_key = !keys.is_empty() && output.is_column() && output.profile.groupable;
            if may_be_key && (role != Role::Statement || self.chance(0.5)) {
                keys.push(output.clone());
                grouped.push(output);
            } else if matches!(output.expr, Expr::Literal(_) | Expr::Bool(_))
                && (role == Role::Derived || !keys.is_empty())
            {
                grouped.push(output);
            } else if Node::Expr(&output.expr).any(|node| matches!(node, Node::Query(_))) {
                // A subquery under an aggregate is refused by some engines.
                role.has_free_width().then_some(())?;
            } else {
                grouped.push(self.aggregate(&output, role == Role::Membership)?);
            }
        }
        let keys = without_repeats(keys);
        if role.has_free_width() {
            grouped.extend(keys.iter().filter(|_| self.chance(0.85)).cloned());
            for term in std::mem::take(&mut block.aggregated) {
                grouped.push(self.aggregate(&term, false)?);
            }
            if !grouped.iter().any(|term| term.expr.has_aggregate()) && (grouped.is_empty() || self.chance(0.7)) {
                grouped.push(count(None, false));
            }
            grouped = without_repeats(grouped);
        }
        if has_having {
            let key = keys.choose(self.random).filter(|key| key.is_column()).cloned();
            let column = self.any_column(block.root)?;
            let tested = key.filter(|_| self.chance(0.4)).or_else(|| self.aggregate(&column, false))?;
            let predicate =
                *[Predicate::Range, Predicate::Range, Predicate::NotNull, Predicate::Equal].choose(self.random)?;
            select.having = Some(self.steered(true, |writer| writer.predicate(&tested, predicate, &[]))?.expr);
        }
        block.rows = block.rows.min(keys.iter().map(|key| key.profile.distinct + 1.0).product());
        select.group_by = keys.into_iter().map(|key| key.expr).collect();
        Some(grouped)
    }

    /// With `keep_values`, MIN or MAX where the term allows.
    fn aggregate(&mut self, term: &Term, keep_values: bool) -> Option<Term> {
        let function = match self.random.random_range(0..if keep_values { 2 } else { 5 }) {
            0 if term.profile.is_sortable() => Aggregate::Min,
            1 if term.profile.is_sortable() => Aggregate::Max,
            2 if term.profile.small => Aggregate::Sum,
            _ => Aggregate::Count,
        };
        let distinct = term.profile.groupable && self.chance(0.15);
        let is_constant = Node::Expr(&term.expr).columns().is_empty();
        Some(match typing::aggregate(self.dialect, function, term.typed) {
            Ok(typed) if function != Aggregate::Count => {
                let expr = Expr::Aggregate { function, distinct, argument: Some(Box::new(term.expr.clone())) };
                Term { expr, typed, special: true, ..term.clone() }
            }
            _ if is_constant || self.chance(0.4) => count(None, false),
            _ => count(Some(term.expr.clone()), distinct),
        })
    }

    /// A SELECT from one table, with columns that `outputs` can be united with. It updates their types.
    fn second_branch(&mut self, root: usize, outputs: &mut [Term]) -> Option<(Select, f64)> {
        let tables = self.scene.world.database.tables.len();
        let table = if self.chance(0.5) { self.references[root].table } else { self.random.random_range(0..tables) };
        let (reference, dialect) = (self.add_reference(table), self.dialect);
        self.references[reference].columns = self.base_columns(reference);
        let mut items = Vec::new();
        for output in outputs {
            let unified =
                |other: &Term| typing::unify(dialect, &[output.typed.exported(dialect), other.typed.exported(dialect)]);
            // Large exact numbers would be rounded beside doubles.
            let is_safe = |other: &Term| {
                other.typed.ty.family() == output.typed.ty.family() || other.profile.small && output.profile.small
            };
            let column = self.column_where(reference, |other| (is_safe(other) && unified(other).is_ok()).into());
            let other = column.filter(|_| self.chance(0.85)).unwrap_or_else(|| self.present_constant(output, 0.3));
            let (a, b, typed) = (output.profile, other.profile, unified(&other).ok()?);
            let profile = Profile {
                distinct: a.distinct.max(b.distinct),
                groupable: a.groupable && b.groupable,
                orderable: a.orderable && b.orderable,
                small: a.small && b.small,
                modelled: a.modelled && b.modelled,
                has_negative_zero: a.has_negative_zero || b.has_negative_zero,
            };
            (output.typed, output.profile) = (typed, profile);
            items.push(other.expr);
        }
        let filter =
            if self.chance(0.5) { self.any_predicate(reference).map(|condition| condition.expr) } else { None };
        let from = Some(Source::Table { alias: alias(reference), table });
        Some((Select { items, from, filter, ..Select::default() }, self.references[reference].rows))
    }
}

fn count(argument: Option<Expr>, distinct: bool) -> Term {
    let expr = Expr::Aggregate { function: Aggregate::Count, distinct, argument: argument.map(Box::new) };
    Term::of_small_numbers(expr, Typed { ty: Type::BIGINT, ..Typed::BOOL })
}

fn without_repeats(terms: Vec<Term>) -> Vec<Term> {
    let mut kept: Vec<Term> = Vec::with_capacity(terms.len());
    for term in terms {
        if !kept.iter().any(|earlier| earlier.expr == term.expr) {
            kept.push(term);
        }
    }
    kept
}
