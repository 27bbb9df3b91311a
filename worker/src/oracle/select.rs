//! Queries: filter, project, combine, limit.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use tqs_common::ast::*;

use tqs_common::dialect::NullOrder;
use tqs_common::typing::{self, Typed, Undefined};

use super::borrow::Ranking;
use super::group::distinct;
use super::numeric::widen;
use super::*;

impl<'a> Compiler<'a> {
    pub(super) fn query(&mut self, query: &'a Query) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        self.limited_query(query, query.limit)
    }

    pub(super) fn limited_query(
        &mut self,
        query: &'a Query,
        limit: Option<Limit>,
    ) -> Outcome<(Vec<Typed>, Run<'a, Rows>)> {
        let enclosing = self.aggregates.take();
        let compiled: Outcome<Vec<_>> = query.selects().map(|select| self.select(select)).collect();
        self.aggregates = enclosing;
        let (branch_types, branches): (Vec<_>, Vec<_>) = compiled?.into_iter().unzip();
        let types = self.union_types(&branch_types)?;
        let order = self.ordering(&query.order, &types)?;
        let result_types = self.rankings(&types);
        let compute = move |state: &mut State| {
            let mut rows = Vec::new();
            for (position, branch) in branches.iter().enumerate() {
                rows.extend(branch(state)?);
                if let Some(union) = position.checked_sub(1).map(|previous| &query.unions[previous]) {
                    for (value, Ranking { typed, .. }) in
                        rows.iter_mut().flat_map(|row| row.iter_mut().zip(&result_types))
                    {
                        *value = widen(std::mem::take(value), typed.ty)?;
                    }
                    rows = if union.all { rows } else { distinct(rows, &result_types)? };
                }
            }
            if let Some(limit) = limit {
                rows = order.limit(rows, limit)?;
            }
            if rows.len() > RESULT_LIMIT { Err(TOO_LARGE) } else { Ok(Rc::new(rows)) }
        };
        if !Node::Query(query).outer_columns().is_empty() {
            return Ok((types, Box::new(compute)));
        }
        let cached: OnceCell<Outcome<Rows>> = OnceCell::new();
        Ok((types, Box::new(move |state| cached.get_or_init(|| compute(state)).clone())))
    }

    fn union_types(&self, branches: &[Vec<Typed>]) -> Outcome<Vec<Typed>> {
        let [first, others @ ..] = branches else { return Ok(Vec::new()) };
        if others.is_empty() {
            return Ok(first.clone());
        }
        if others.iter().any(|other| other.len() != first.len()) {
            return Err(Undefined("a union of different widths"));
        }
        // SQLite takes a union's collation from its first branch even where that is a literal.
        let column = |at: usize| branches.iter().map(|branch| branch[at].exported(self.dialect)).collect::<Vec<_>>();
        (0..first.len()).map(|at| typing::unify(self.dialect, &column(at))).collect()
    }

    fn select(&mut self, select: &'a Select) -> Outcome<(Vec<Typed>, Run<'a, Vec<Row>>)> {
        let required: Vec<&Expr> = select.filter.iter().flat_map(Expr::conjuncts).collect();
        let from = select.from.as_ref().map(|from| self.source(from, &required)).transpose()?;
        let (aliases, tables) = from.as_ref().map(|from| (from.aliases(), from.tables.clone())).unwrap_or_default();
        let filter =
            self.with_visible(&tables, |c| select.filter.as_ref().map(|filter| c.condition(filter))).transpose()?;
        let (types, project) = if select.is_grouped() {
            self.grouped(select, tables)?
        } else {
            self.with_visible(&tables, |compiler| compiler.projection(&select.items, aliases.clone()))?
        };
        let row_types = if select.distinct { self.rankings(&types) } else { Vec::new() };
        let run = move |state: &mut State| {
            // With no FROM there is one tuple, which binds nothing.
            let tuples = from.as_ref().map_or(Ok(vec![PADDED]), |from| (from.tuples)(state))?;
            let mut kept = Vec::new();
            for tuple in tuples.chunks(aliases.len().max(1)) {
                state.spend(1)?;
                state.bind(&aliases, tuple);
                if filter.as_ref().map_or(Ok(Some(true)), |filter| filter(state))? == Some(true) {
                    kept.push(tuple);
                }
            }
            let rows = project(&kept, state)?;
            if select.distinct { distinct(rows, &row_types) } else { Ok(rows) }
        };
        Ok((types, Box::new(run)))
    }

    fn projection(&mut self, items: &'a [Expr], aliases: Vec<Alias>) -> Outcome<(Vec<Typed>, Projection<'a>)> {
        let (types, items) = self.exprs(items)?;
        let project = move |tuples: &[&[u32]], state: &mut State| {
            if tuples.len() > 5 * RESULT_LIMIT {
                return Err(TOO_LARGE);
            }
            let row = |tuple: &&[u32]| {
                state.bind(&aliases, tuple);
                items.iter().map(|item| item(state)).collect()
            };
            tuples.iter().map(row).collect()
        };
        Ok((types, Box::new(project)))
    }

    fn ordering(&self, order: &[Order], types: &[Typed]) -> Outcome<RowOrder<'a>> {
        let key = |order: &Order| {
            let typed = *types.get(order.item).ok_or(Undefined("ORDER BY beyond the select list"))?;
            Ok((*order, self.ranking(typed)))
        };
        Ok(RowOrder { keys: order.iter().map(key).collect::<Outcome<_>>()?, nulls: self.dialect.null_order() })
    }
}

/// From the tuples that pass WHERE to a SELECT's rows.
pub(super) type Projection<'a> = Box<dyn Fn(&[&[u32]], &mut State) -> Outcome<Vec<Row>> + 'a>;

struct RowOrder<'a> {
    keys: Vec<(Order, Ranking<'a>)>,
    nulls: NullOrder,
}

impl RowOrder<'_> {
    fn compare(&self, a: &Row, b: &Row) -> Outcome<Ordering> {
        for (order, rule) in &self.keys {
            let (a, b) = (&a[order.item], &b[order.item]);
            let nulls_last = a.is_null().cmp(&b.is_null());
            let ascending = match self.nulls {
                _ if !a.is_null() && !b.is_null() => rule.order(a, b)?,
                NullOrder::Smallest => nulls_last.reverse(),
                NullOrder::AlwaysLast if order.descending => nulls_last.reverse(),
                NullOrder::Largest | NullOrder::AlwaysLast => nulls_last,
            };
            if ascending.is_ne() {
                return Ok(if order.descending { ascending.reverse() } else { ascending });
            }
        }
        Ok(Ordering::Equal)
    }

    /// A merge sort, since a comparison can fail.
    fn sort(&self, mut rows: Vec<Row>) -> Outcome<Vec<Row>> {
        if rows.len() < 2 {
            return Ok(rows);
        }
        let mut sorted = Vec::with_capacity(rows.len());
        let mut second = self.sort(rows.split_off(rows.len() / 2))?.into_iter().peekable();
        for row in self.sort(rows)? {
            while second.peek().map(|other| self.compare(other, &row)).transpose()? == Some(Ordering::Less) {
                sorted.extend(second.next());
            }
            sorted.push(row);
        }
        sorted.extend(second);
        Ok(sorted)
    }

    /// Defined only if no cut falls among rows that tie and differ.
    fn limit(&self, rows: Vec<Row>, limit: Limit) -> Outcome<Vec<Row>> {
        let rows = self.sort(rows)?;
        let start = rows.len().min(limit.offset as usize);
        let end = rows.len().min(start + limit.count as usize);
        for cut in [start, end].into_iter().filter(|&cut| start < end && 0 < cut && cut < rows.len()) {
            if self.compare(&rows[cut - 1], &rows[cut])?.is_eq() {
                for row in rows.iter().filter(|row| **row != rows[cut]) {
                    if self.compare(row, &rows[cut])?.is_eq() {
                        return Err(Undefined("LIMIT without a total order"));
                    }
                }
            }
        }
        Ok(rows[start..end].to_vec())
    }
}
