//! UNION, INTERSECT and EXCEPT.

use rand::seq::IndexedRandom;
use tqs_common::ast::*;
use tqs_common::typing::{self, Typed};

use super::Writer;
use super::block::Block;
use super::output::Role;
use super::term::{Term, Values};
use crate::kqe::labels::Operation;

impl Writer<'_> {
    /// It updates the types of `outputs`, and the estimate of `rows`.
    pub(super) fn combine(
        &mut self,
        left: Query,
        outputs: &mut [Term],
        operation: Operation,
        branch: Block,
        rows: &mut f64,
    ) -> Option<Query> {
        let partners = outputs.iter().map(|output| self.counterpart(output, &branch)).collect::<Option<_>>()?;
        let (right, partners, added) = self.finish(branch, partners, Role::Fixed)?;
        for (output, other) in outputs.iter_mut().zip(&partners) {
            (output.typed, output.profile) = (self.common_type(output, other)?, output.profile.with(other.profile));
        }
        let (operator, all) = match operation {
            _ if !outputs.iter().all(|term| term.profile.groupable) => (SetOperator::Union, true),
            Operation::Union | Operation::UnionAll => (SetOperator::Union, operation == Operation::UnionAll),
            Operation::Intersect | Operation::IntersectAll => {
                (SetOperator::Intersect, operation == Operation::IntersectAll)
            }
            Operation::Except | Operation::ExceptAll => (SetOperator::Except, operation == Operation::ExceptAll),
        };
        let union = Union { all, select: self.enclosed(right) };
        if operator == SetOperator::Union {
            *rows += added;
            return Some(Query { unions: left.unions.into_iter().chain([union]).collect(), ..left });
        }
        let query = Query { unions: vec![union], ..self.enclosed(left).into() };
        Some(Select::all_of(self.fresh_alias(), Form::Combined(operator), query).into())
    }

    /// The query as one branch of another.
    pub(super) fn enclosed(&mut self, query: Query) -> Select {
        if query.unions.is_empty() && query.order.is_empty() && query.limit.is_none() {
            return query.select;
        }
        let form = if query.unions.is_empty() { Form::Inline } else { Form::Combined(SetOperator::Union) };
        Select::all_of(self.fresh_alias(), form, query)
    }

    /// What the branch selects under `output`: most often the same column, if it reads the same table.
    fn counterpart(&mut self, output: &Term, branch: &Block) -> Option<Term> {
        let origin = |term: &Term| match term.values {
            Values::Column { reference, column } => Some((self.references[reference].table, column)),
            _ => None,
        };
        let columns = branch.visible().into_iter().flat_map(|vertex| &self.references[vertex].columns);
        let fitting = columns.filter(|other| self.common_type(output, other).is_some());
        let weighted: Vec<_> =
            fitting.map(|other| (other.clone(), if origin(other) == origin(output) { 5 } else { 1 })).collect();
        match weighted.choose_weighted(self.random, |(_, weight)| *weight) {
            Ok((column, _)) if self.chance(0.88) => Some(column.clone()),
            _ => Some(self.present_constant(output, 0.3)),
        }
    }

    pub(super) fn common_type(&self, a: &Term, b: &Term) -> Option<Typed> {
        // Large exact numbers would be rounded beside doubles.
        let is_safe = a.typed.ty.family() == b.typed.ty.family() || a.profile.small && b.profile.small;
        typing::unify(self.dialect, &[a.typed.exported(self.dialect), b.typed.exported(self.dialect)])
            .ok()
            .filter(|_| is_safe)
    }
}
