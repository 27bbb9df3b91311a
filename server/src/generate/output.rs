//! What a SELECT makes of its rows: the select list, and the steps that follow it in their order.

use tqs_common::ast::*;

use super::Writer;
use super::block::Block;
use super::term::Term;
use crate::kqe::labels::{Finish, Operation};

/// What a query is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Statement,
    Derived,
    Exists,
    /// Under IN, ANY or ALL.
    Membership,
    /// It must give at most one row.
    Scalar,
    /// A later branch of a set operation, or a scalar subquery that looks up a key.
    Fixed,
}

impl Role {
    /// Whether columns may be added to those asked for, and left out.
    pub fn has_free_width(self) -> bool {
        matches!(self, Role::Statement | Role::Derived)
    }
}

impl Writer<'_> {
    /// About one column of each table, so that a wrong pairing of rows shows.
    pub(super) fn projection(&mut self, block: &Block) -> Vec<Term> {
        let merges_rows = !block.finishes.is_empty() || !block.branches.is_empty() || !block.windowed.is_empty();
        let usual = match () {
            _ if block.has(Finish::Count) => return Vec::new(),
            _ if block.is_grouped() => 0.25,
            // Few rows of many columns are in both branches.
            _ if block.branches.iter().any(|(it, _)| !matches!(it, Operation::Union | Operation::UnionAll)) => 0.3,
            // A table that nothing reads may be left out of the plan.
            _ if self.chance(0.15) => 0.4,
            _ => 0.9,
        };
        let mut outputs = Vec::new();
        for vertex in block.visible() {
            if !block.is_grouped() && self.chance(0.1) {
                outputs.extend(self.index_key(vertex).into_iter().flatten().filter(|term| term.profile.is_sortable()));
                continue;
            }
            for chance in [usual, usual / 4.0] {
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
            outputs.retain(|term| self.is_printable(term));
            block.keys.retain(|term| self.is_printable(term));
        }
        let by_limit = role == Role::Scalar
            && outputs.iter().all(|term| term.profile.is_sortable())
            && (!block.branches.is_empty() || block.has(Finish::Limit) || self.chance(0.25));
        if role == Role::Scalar && !by_limit {
            block.keys.clear();
            block.branches.clear();
            block.finishes.retain(|finish| *finish == Finish::Having);
            block.aggregated.push(outputs[0].clone());
        }
        let mut select = Select::default();
        if block.is_grouped() {
            outputs = self.group(&mut block, outputs, role, &mut select)?;
        }
        // WITH ROLLUP adds its rows last of all.
        let is_finished = matches!(select.group_by[..], [Expr::GroupingSets { .. }]);
        if is_finished && self.dialect.constructs().rollup_is_a_suffix {
            block.finishes.clear();
            block.windowed.clear();
        }
        self.add_windows(&mut block, &mut outputs, role);
        select.distinct = block.has(Finish::Distinct) && outputs.iter().all(|term| term.profile.groupable);
        let keys = self.sort_keys(&block, &select, &mut outputs, role);
        select.items = outputs.iter().map(|term| term.expr.clone()).collect();
        (select.from, select.filter) = (Some(block.from.take()), Expr::all(std::mem::take(&mut block.filters)));
        let mut query = Query::from(select);
        for (operation, branch) in std::mem::take(&mut block.branches) {
            query = self.combine(query, &mut outputs, operation, branch, &mut block.rows)?;
        }
        self.order(&mut query, &block, &outputs, keys, role);
        if by_limit {
            self.keep_one_row(&mut query, &outputs)?;
        }
        (!outputs.is_empty()).then_some((query, outputs, block.rows))
    }

    pub(super) fn is_printable(&self, term: &Term) -> bool {
        self.dialect.borrowed().type_of(term.typed.ty).is_none_or(|it| !it.no_output)
    }
}

pub(super) fn without_repeats(terms: Vec<Term>) -> Vec<Term> {
    let mut kept: Vec<Term> = Vec::with_capacity(terms.len());
    for term in terms {
        if !kept.iter().any(|earlier| earlier.expr == term.expr) {
            kept.push(term);
        }
    }
    kept
}
