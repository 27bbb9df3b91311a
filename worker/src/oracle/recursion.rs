//! WITH RECURSIVE.

use std::rc::Rc;

use tqs_common::ast::*;
use tqs_common::typing::{Typed, Undefined};

use super::group::distinct;
use super::select::once_unless_dependent;
use super::set::combine;
use super::*;

/// Engines stop at 1,000 by default.
const MOST_ROUNDS: usize = 900;
const NOT_LINEAR: Undefined = Undefined("a recursion that engines evaluate in different ways");

impl<'a> Compiler<'a> {
    pub(super) fn recursive(&mut self, alias: Alias, query: &'a Query) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        let [Union { all, select: step }] = &query.unions[..] else { return Err(NOT_LINEAR) };
        if query.limit.is_some() || !query.order.is_empty() || Node::Select(&query.select).recurs() || !is_linear(step)
        {
            return Err(NOT_LINEAR);
        }
        let (seed_types, seed) = self.apart(|compiler| compiler.select(&query.select))?;
        let columns = self.common_types(std::slice::from_ref(&seed_types))?;
        self.recursions.push(Visible { alias, table: None, columns: columns.clone(), grouped: None });
        let compiled = self.apart(|compiler| compiler.select(step));
        self.recursions.pop();
        let (step_types, step) = compiled?;
        // The seed alone gives the columns their types and lengths.
        let is_kept = |(seed, step): (&Typed, &Typed)| {
            seed.ty.is_int() && step.ty.is_int() || seed.ty == step.ty && seed.is_as_declared() && step.is_as_declared()
        };
        let is_passed_on = |at: usize| {
            let own = |node| matches!(node, Node::Source(Source::Recursion { alias }) if query.unions[0].select.items[at] == Expr::column(*alias, at));
            Node::Query(query).any(own)
        };
        if seed_types.len() != step_types.len()
            || !seed_types.iter().zip(&step_types).enumerate().all(|(at, types)| is_kept(types) || is_passed_on(at))
        {
            return Err(Undefined("a recursion whose branches have different types"));
        }
        let rankings = self.rankings(&columns);
        let compute = move |state: &mut State| {
            let (mut rows, mut latest) = (Vec::new(), seed(state)?);
            for _ in 0..MOST_ROUNDS {
                if !all {
                    latest = combine(SetOperator::Except, true, distinct(latest, &rankings)?, rows.clone(), &rankings)?;
                }
                if latest.is_empty() {
                    return Ok(Rc::new(rows));
                }
                rows.extend_from_slice(&latest);
                state.spend(rows.len())?;
                state.derived[usize::from(alias)] = Rc::new(latest);
                latest = step(state)?;
                let fits = |row: &Row| {
                    row.iter().zip(&seed_types).all(|(value, seed)| !seed.ty.is_int() || seed.ty.holds(value))
                };
                if !latest.iter().all(fits) {
                    return Err(Undefined("overflow in a recursion"));
                }
                if rows.len() > RESULT_LIMIT {
                    break;
                }
            }
            Err(TOO_LARGE)
        };
        Ok((columns, once_unless_dependent(query, Box::new(compute))))
    }

    pub(super) fn recursion(&self, alias: Alias) -> Outcome<(Visible, Run<'a, Rows>)> {
        let table = self.recursions.last().ok_or(NOT_LINEAR)?;
        let latest = usize::from(table.alias);
        Ok((Visible { alias, ..table.clone() }, Box::new(move |state| Ok(state.derived[latest].clone()))))
    }
}

/// Whether it makes of all rows what it makes of each. SQLite takes them one at a time, and others a round at a time.
fn is_linear(step: &Select) -> bool {
    fn reads_once(source: &Source) -> bool {
        let is_free = |side| !Node::Source(side).recurs();
        match source {
            Source::Join(join) => {
                let on_is_free = join.on.iter().all(|on| !Node::Expr(on).recurs());
                let left = !join.kind.pads_left() && reads_once(&join.left) && is_free(&join.right);
                on_is_free && (left || join.kind.is_inner() && is_free(&join.left) && reads_once(&join.right))
            }
            other => matches!(other, Source::Recursion { .. }),
        }
    }
    let is_plain = |expr: &Expr| !expr.has_window() && !expr.is_unselected() && !Node::Expr(expr).recurs();
    !step.distinct
        && !step.is_grouped()
        && step.items.iter().chain(&step.filter).all(is_plain)
        && step.from.as_ref().is_some_and(reads_once)
}
