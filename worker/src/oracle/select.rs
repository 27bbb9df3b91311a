//! Queries: filter, project, order, limit.

use std::cell::OnceCell;
use std::rc::Rc;

use tqs_common::ast::*;
use tqs_common::typing::{Typed, Undefined};

use super::group::distinct;
use super::order::RowOrder;
use super::window::Projector;
use super::*;

/// From the tuples that pass WHERE to a SELECT's rows.
pub(super) type Projection<'a> = Box<dyn Fn(&[&[u32]], &mut State) -> Outcome<Vec<Row>> + 'a>;

/// A query's types, order and rows.
type Ordered<'a> = (Vec<Typed>, Rc<RowOrder<'a>>, Run<'a, Vec<Row>>);

/// A SELECT's FROM and WHERE.
pub(super) struct Selection<'a> {
    pub tables: Vec<Visible>,
    pub aliases: Vec<Alias>,
    /// The tuples that pass, end to end.
    pub tuples: Run<'a, Vec<u32>>,
}

impl<'a> Compiler<'a> {
    pub(super) fn query(&mut self, query: &'a Query) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        self.operation(SetOperator::Union, query, query.limit)
    }

    pub(super) fn operation(
        &mut self,
        operator: SetOperator,
        query: &'a Query,
        limit: Option<Limit>,
    ) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        let ((types, _, rows), width) = (self.with_keys(operator, query, limit)?, query.width());
        let compute = move |state: &mut State| {
            let mut rows = rows(state)?;
            rows.iter_mut().for_each(|row| row.truncate(width));
            Ok(Rc::new(rows))
        };
        Ok((types, once_unless_dependent(query, Box::new(compute))))
    }

    /// The rows still end with the keys that are not selected.
    pub(super) fn with_keys(
        &mut self,
        operator: SetOperator,
        query: &'a Query,
        limit: Option<Limit>,
    ) -> Outcome<Ordered<'a>> {
        let (mut types, combined) = self.apart(|compiler| compiler.combination(operator, query))?;
        let order = Rc::new(self.row_order(query, &types)?);
        types.truncate(query.width());
        let shared = order.clone();
        let compute = move |state: &mut State| {
            let mut rows = order.first_of_each(combined(state)?)?;
            if let Some(limit) = limit {
                rows = order.limit(rows, limit)?;
            }
            if rows.len() > RESULT_LIMIT { Err(TOO_LARGE) } else { Ok(rows) }
        };
        Ok((types, shared, Box::new(compute)))
    }

    /// Compiles a subquery, which has aggregates and windows of its own.
    pub(super) fn apart<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let enclosing = (self.aggregates.take(), self.windows.take());
        let compiled = compile(self);
        (self.aggregates, self.windows) = enclosing;
        compiled
    }

    /// Its rows have the keys that are not selected too.
    pub(super) fn select(&mut self, select: &'a Select) -> Outcome<(Vec<Typed>, Run<'a, Vec<Row>>)> {
        let is_a_column = |item: &Expr| matches!(item, Expr::SortKey { key, .. } if select.columns().contains(key));
        let unselected = &select.items[select.columns().len()..];
        if select.columns().is_empty()
            || !unselected.iter().all(|it| it.is_unselected() && (!select.distinct || is_a_column(it)))
        {
            return Err(Undefined("DISTINCT with an ORDER BY of what is not selected"));
        }
        let Selection { tables, aliases, tuples } = self.selection(select)?;
        let width = aliases.len().max(1);
        let (types, project) = if select.is_grouped() {
            self.grouped(select, tables)?
        } else {
            let (types, projector) = self.with_visible(&tables, |compiler| compiler.projector(&select.items))?;
            (types, of_each_tuple(projector, aliases))
        };
        let row_types = if select.distinct { self.rankings(&types) } else { Vec::new() };
        let run = move |state: &mut State| {
            let rows = project(&tuples(state)?.chunks(width).collect::<Vec<_>>(), state)?;
            if select.distinct { distinct(rows, &row_types) } else { Ok(rows) }
        };
        Ok((types, Box::new(run)))
    }

    pub(super) fn selection(&mut self, select: &'a Select) -> Outcome<Selection<'a>> {
        let required: Vec<&Expr> = select.filter.iter().flat_map(Expr::conjuncts).collect();
        let from = select.from.as_ref().map(|from| self.source(from, &required)).transpose()?;
        let (aliases, tables) = from.as_ref().map(|from| (from.aliases(), from.tables.clone())).unwrap_or_default();
        let filter =
            self.with_visible(&tables, |c| select.filter.as_ref().map(|filter| c.condition(filter))).transpose()?;
        let bound = aliases.clone();
        let tuples = move |state: &mut State| {
            // With no FROM there is one tuple, which binds nothing.
            let tuples = from.as_ref().map_or(Ok(vec![PADDED]), |from| (from.tuples)(state))?;
            let mut kept = Vec::new();
            for tuple in tuples.chunks(bound.len().max(1)) {
                state.spend(1)?;
                state.bind(&bound, tuple);
                if filter.as_ref().map_or(Ok(Some(true)), |filter| filter(state))? == Some(true) {
                    kept.extend_from_slice(tuple);
                }
            }
            Ok(kept)
        };
        Ok(Selection { tables, aliases, tuples: Box::new(tuples) })
    }

    /// Which rows a limit keeps cannot matter here, only how many.
    pub(super) fn exists(&mut self, query: &'a Query) -> Outcome<Run<'a, Option<bool>>> {
        let (_, rows) = self.operation(SetOperator::Union, query, None)?;
        let Limit { count, offset } = query.limit.unwrap_or(Limit { count: 1, offset: 0 });
        Ok(Box::new(move |state| Ok(Some(count > 0 && rows(state)?.len() > offset as usize))))
    }
}

fn of_each_tuple<'a>(projector: Projector<'a>, aliases: Vec<Alias>) -> Projection<'a> {
    Box::new(move |tuples, state| {
        if tuples.len() > 5 * RESULT_LIMIT {
            return Err(TOO_LARGE);
        }
        projector.rows(tuples.len(), &|at, state| state.bind(&aliases, tuples[at]), state)
    })
}

pub(super) fn once_unless_dependent<'a>(query: &Query, compute: Run<'a, Rows>) -> Run<'a, Rows> {
    if !Node::Query(query).outer_columns().is_empty() {
        return compute;
    }
    let cached: OnceCell<Outcome<Rows>> = OnceCell::new();
    Box::new(move |state| cached.get_or_init(|| compute(state)).clone())
}
