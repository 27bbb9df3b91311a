//! ORDER BY, and what needs one to be defined: LIMIT and DISTINCT ON.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use tqs_common::ast::*;
use tqs_common::dialect::Feature;

use super::Writer;
use super::block::Block;
use super::output::{Role, without_repeats};
use super::term::Term;
use crate::kqe::labels::{Finish, Sorted};

impl Writer<'_> {
    /// What an ORDER BY is to start with. They may become all that a statement selects: then no tie needs breaking,
    /// and an index can give the whole order.
    pub(super) fn sort_keys(
        &mut self,
        block: &Block,
        select: &Select,
        outputs: &mut Vec<Term>,
        role: Role,
    ) -> Vec<Term> {
        let is_sorted = [Finish::Order, Finish::Limit, Finish::DistinctOn].into_iter().any(|finish| block.has(finish));
        if !is_sorted || !block.branches.is_empty() {
            return Vec::new();
        }
        let (sorted, mut keys) = (self.pick(), Vec::new());
        let mut visible = block.visible();
        if self.chance(0.4) {
            visible.shuffle(self.random);
        }
        for vertex in visible.into_iter().take(self.random.random_range(1..=2)) {
            match sorted {
                Sorted::Selected => {}
                _ if block.is_grouped() => keys.extend(block.keys.iter().cloned()),
                Sorted::Indexed => keys.extend(self.index_key(vertex).into_iter().flatten()),
                Sorted::Unselected | Sorted::Nulls => keys.extend(self.any_column(vertex)),
            }
        }
        keys.retain(|key| key.profile.is_sortable() && !key.is_no_key());
        let mut keys = without_repeats(keys);
        let has_only_columns = outputs.iter().all(Term::is_column) && !block.is_grouped();
        if role == Role::Statement && has_only_columns && !keys.is_empty() && self.chance(0.5) {
            outputs.clone_from(&keys);
        }
        if select.distinct || !self.dialect.has(Feature::SortKey) {
            keys.retain(|key| outputs.iter().any(|output| output.expr == key.expr));
        }
        keys
    }

    pub(super) fn order(&mut self, query: &mut Query, block: &Block, outputs: &[Term], keys: Vec<Term>, role: Role) {
        let may_limit =
            block.has(Finish::Limit) && (role != Role::Membership || self.dialect.has(Feature::LimitUnderIn));
        if role == Role::Exists && may_limit && self.chance(0.7) {
            query.limit = Some(self.limit());
            return;
        }
        let is_sortable = outputs.iter().all(|term| term.profile.is_sortable());
        let is_plain = query.unions.is_empty() && query.select.operation().is_none();
        let is_distinct_on = block.has(Finish::DistinctOn) && is_sortable && is_plain && !query.select.distinct;
        let is_limited = may_limit && is_sortable;
        if !is_limited && !is_distinct_on && !block.has(Finish::Order) {
            return;
        }
        let mut rest: Vec<&Term> = outputs.iter().filter(|term| term.profile.is_sortable()).collect();
        rest.shuffle(self.random);
        if !is_limited && !is_distinct_on {
            rest.truncate(if keys.is_empty() { 2 } else { self.random.random_range(0..2) });
        }
        rest.retain(|term| !keys.iter().any(|key| key.expr == term.expr));
        // An index gives an order only if every key goes the same way.
        let common = self.chance(0.6).then(|| self.chance(0.45));
        for (at, key) in keys.iter().chain(rest).enumerate() {
            let Sorting { descending, nulls_first } = self.sorting();
            let selected = outputs.iter().position(|output| output.expr == key.expr);
            let (items, can_be_written) =
                (&mut query.select.items, is_plain && !key.is_no_key() && !key.expr.has_window());
            let key = Box::new(key.expr.clone());
            let item = match selected {
                _ if at == 0 && is_distinct_on && can_be_written => append(items, Expr::DistinctOn(key)),
                Some(item) if nulls_first.is_none() || !can_be_written => item,
                _ => append(items, Expr::SortKey { key, nulls_first }),
            };
            query.order.push(Order { item, descending: common.unwrap_or(descending) });
        }
        query.limit = is_limited.then(|| self.limit());
    }

    /// For a scalar subquery. `None` if no order decides the row.
    pub(super) fn keep_one_row(&mut self, query: &mut Query, outputs: &[Term]) -> Option<()> {
        outputs.iter().all(|term| term.profile.is_sortable()).then_some(())?;
        for item in 0..outputs.len() {
            if !query.order.iter().any(|order| order.item == item) {
                query.order.push(Order { item, descending: self.chance(0.4) });
            }
        }
        let Limit { count, offset } = self.limit();
        query.limit = Some(Limit { count: count.min(1), offset });
        Some(())
    }

    fn limit(&mut self) -> Limit {
        let count = [0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 5, 7].choose(self.random).copied().unwrap_or(1);
        Limit { count, offset: if self.chance(0.25) { self.random.random_range(1..3) } else { 0 } }
    }

    pub(super) fn sorting(&mut self) -> Sorting {
        let nulls_first = (self.pick::<Sorted>() == Sorted::Nulls).then(|| self.chance(0.5));
        Sorting { descending: self.chance(0.4), nulls_first }
    }
}

fn append(items: &mut Vec<Expr>, item: Expr) -> usize {
    items.push(item);
    items.len() - 1
}
