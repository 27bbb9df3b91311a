//! UNION, INTERSECT and EXCEPT.

use tqs_common::ast::*;
use tqs_common::typing::{self, Typed, Undefined};

use super::borrow::Ranking;
use super::group::{distinct, groups};
use super::numeric::widen;
use super::*;

impl<'a> Compiler<'a> {
    /// The query's branches, combined.
    pub(super) fn combination(
        &mut self,
        operator: SetOperator,
        query: &'a Query,
    ) -> Outcome<(Vec<Typed>, Run<'a, Vec<Row>>)> {
        if query.unions.is_empty() {
            return self.select(&query.select);
        }
        if query.selects().any(|select| select.items.len() != query.width()) {
            return Err(Undefined("a set operation of different widths"));
        }
        let compiled: Outcome<Vec<_>> = query.selects().map(|select| self.select(select)).collect();
        let (branch_types, branches): (Vec<_>, Vec<_>) = compiled?.into_iter().unzip();
        let types = self.common_types(&branch_types)?;
        let rankings = self.rankings(&types);
        let run = move |state: &mut State| {
            let mut rows = widened(branches[0](state)?, &rankings)?;
            for (branch, Union { all, .. }) in branches[1..].iter().zip(&query.unions) {
                rows = combine(operator, *all, rows, widened(branch(state)?, &rankings)?, &rankings)?;
            }
            Ok(rows)
        };
        Ok((types, Box::new(run)))
    }

    pub(super) fn common_types(&self, branches: &[Vec<Typed>]) -> Outcome<Vec<Typed>> {
        // SQLite takes a union's collation from its first branch even where that is a literal.
        let column = |at: usize| branches.iter().map(|branch| branch[at].exported(self.dialect)).collect::<Vec<_>>();
        (0..branches[0].len()).map(|at| typing::unify(self.dialect, &column(at))).collect()
    }
}

fn widened(mut rows: Vec<Row>, columns: &[Ranking]) -> Outcome<Vec<Row>> {
    for (value, Ranking { typed, .. }) in rows.iter_mut().flat_map(|row| row.iter_mut().zip(columns)) {
        *value = widen(std::mem::take(value), typed.ty)?;
    }
    Ok(rows)
}

pub(super) fn combine(
    operator: SetOperator,
    all: bool,
    mut left: Vec<Row>,
    right: Vec<Row>,
    columns: &[Ranking],
) -> Outcome<Vec<Row>> {
    if operator == SetOperator::Except && !all && left.len() * right.len() <= RESULT_LIMIT {
        return difference(left, &right, columns);
    }
    let from_left = left.len();
    left.extend(right);
    if operator == SetOperator::Union {
        return if all { Ok(left) } else { distinct(left, columns) };
    }
    let mut kept = Vec::new();
    for members in groups(&left, columns)? {
        let near = members.iter().filter(|&&member| member < from_left).count();
        let far = members.len() - near;
        let count = match (operator == SetOperator::Intersect, all) {
            (true, true) => near.min(far),
            (true, false) => near.min(far).min(1),
            (false, true) => near.saturating_sub(far),
            (false, false) => usize::from(far == 0),
        };
        kept.extend(std::iter::repeat_n(left[members[0]].clone(), count));
    }
    Ok(kept)
}

/// Pair by pair, which is defined even where a string of one side equals another string of the other.
fn difference(left: Vec<Row>, right: &[Row], columns: &[Ranking]) -> Outcome<Vec<Row>> {
    let mut kept = Vec::new();
    'left: for row in left {
        for other in right {
            let same = |((a, b), column): ((&Value, &Value), &Ranking)| match a.is_null() || b.is_null() {
                true => Ok(Some(a == b)),
                false => column.equal(a, b).map(Some),
            };
            if expr::quantify(true, row.iter().zip(other).zip(columns).map(same))? == Some(true) {
                continue 'left;
            }
        }
        kept.push(row);
    }
    distinct(kept, columns)
}
