//! ORDER BY and LIMIT.

use sqlparser::ast as sql;

use super::{Outcome, Reader, excerpt};
use crate::ast::*;

#[derive(Clone, Copy, Default)]
pub(super) struct Ending<'a> {
    pub order: &'a [sql::OrderByExpr],
    pub limit: Option<Limit>,
}

impl Reader<'_> {
    /// The select item that a number in GROUP BY or ORDER BY stands for.
    pub(super) fn position(&mut self, key: &sql::Expr, width: usize) -> Outcome<Option<usize>> {
        if self.as_constant(key)?.is_none() {
            return Ok(None);
        }
        match key.to_string().parse::<usize>() {
            Ok(position) if (1..=width).contains(&position) => Ok(Some(position - 1)),
            _ => self.refuse(format!("{} is not a position in the select list", excerpt(key))),
        }
    }

    /// With `is_own`, keys that `select` lacks are added to it. Only a limit, DISTINCT ON and the statement's own order
    /// show in a result, so any other order is dropped where it cannot be had.
    pub(super) fn order(
        &mut self,
        ending: Ending,
        names: &[Option<String>],
        select: &mut Select,
        is_own: bool,
    ) -> Outcome<Vec<Order>> {
        let decides_rows = ending.limit.is_some() || select.items.iter().any(Expr::is_unselected);
        let is_inner = self.scopes.len() + self.hidden_scopes.len() > usize::from(is_own);
        let (mut order, mut is_whole) = (Vec::new(), true);
        for key in ending.order {
            let (sorting, mut item) = (self.sorting(key)?, self.named_item(&key.expr, names)?);
            let expr = match item {
                Some(item) => select.items[item].clone(),
                None if is_own => self.unselected_key(&key.expr, select)?,
                None => return self.unsupported("after a set operation, ORDER BY this", &key.expr),
            };
            if is_own && matches!(expr, Expr::Literal(_) | Expr::Bool(_)) {
                continue;
            }
            let is_distinct_on = |known: &Expr| matches!(known, Expr::DistinctOn(key) if **key == expr);
            item = select
                .items
                .iter()
                .position(is_distinct_on)
                .or(item)
                .or_else(|| select.columns().iter().position(|it| *it == expr));
            let Sorting { descending, nulls_first } = sorting;
            let nulls_first = nulls_first.filter(|first| *first != self.dialect.null_order().puts_first(descending));
            let can_add = is_own
                && (item.is_some() || !select.distinct)
                && (decides_rows
                    || !is_inner
                        && matches!(expr, Expr::Column(_))
                        && (!select.is_grouped() || select.group_by.contains(&expr)));
            match item.filter(|_| nulls_first.is_none()) {
                _ if !is_whole => {}
                Some(item) => order.push(Order { item, descending }),
                None if can_add => {
                    order.push(Order { item: select.items.len(), descending });
                    select.items.push(Expr::SortKey { key: Box::new(self.copy_of(&expr)?), nulls_first });
                }
                None if decides_rows => {
                    self.doubt(format!("with LIMIT, ORDER BY {} is not supported", excerpt(key)))?
                }
                None => is_whole = false,
            }
        }
        Ok(if decides_rows || !is_inner { order } else { Vec::new() })
    }

    pub(super) fn sorting(&mut self, key: &sql::OrderByExpr) -> Outcome<Sorting> {
        let sql::OrderByExpr { expr: _, options: sql::OrderByOptions { sort, nulls_first }, with_fill } = key;
        if with_fill.is_some() || matches!(sort, Some(sql::OrderBySort::Using(_))) {
            return self.unsupported("this ordering", key);
        }
        Ok(Sorting { descending: matches!(sort, Some(sql::OrderBySort::Desc)), nulls_first: *nulls_first })
    }

    /// The column of the result that a key names, or gives the position of.
    fn named_item(&mut self, key: &sql::Expr, names: &[Option<String>]) -> Outcome<Option<usize>> {
        let name = self.column_name(key).filter(|_| matches!(key, sql::Expr::Identifier(_)));
        let is_named = |at: &usize| name.as_ref().is_some_and(|name| self.is_named(&names[*at], name));
        match (0..names.len()).filter(is_named).collect::<Vec<_>>()[..] {
            [item] => Ok(Some(item)),
            _ if key.to_string() == "NULL" => Ok(None),
            _ => self.position(key, names.len()),
        }
    }

    pub(super) fn sort_key(&mut self, key: &sql::Expr, names: &[Option<String>], select: &Select) -> Outcome<Expr> {
        match self.named_item(key, names)? {
            Some(item) => self.copy_of(&select.items[item]),
            None => self.unselected_key(key, select),
        }
    }

    fn unselected_key(&mut self, key: &sql::Expr, select: &Select) -> Outcome<Expr> {
        let expr = self.expr(key)?;
        // Such an aggregate would make this SELECT, or an enclosing one, a grouped one.
        let has_aggregate = Node::Expr(&expr).any(|node| matches!(node, Node::Expr(Expr::Aggregate { .. })));
        if has_aggregate && !select.items.contains(&expr) && (!select.is_grouped() || self.scopes.len() > 1) {
            self.doubt(format!("ORDER BY {} must be in the select list", excerpt(key)))?;
        }
        Ok(expr)
    }

    pub(super) fn limit(
        &mut self,
        clause: Option<&sql::LimitClause>,
        fetch: Option<&sql::Fetch>,
    ) -> Outcome<Option<Limit>> {
        let (mut count, offset) = match clause {
            None => (None, None),
            Some(sql::LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(sql::LimitClause::LimitOffset { limit, offset, limit_by }) => {
                self.forbid(&[(!limit_by.is_empty(), "LIMIT BY")])?;
                (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
            }
        };
        match fetch {
            None => {}
            Some(sql::Fetch { with_ties: false, percent: false, quantity: Some(rows) }) if count.is_none() => {
                count = Some(rows)
            }
            Some(other) => return self.refuse(format!("{} is not supported", excerpt(other))),
        }
        let mut number = |expr: Option<&sql::Expr>, otherwise| match expr {
            Some(expr) => expr.to_string().parse().or_else(|_| self.unsupported("this number of rows", expr)),
            None => Ok(otherwise),
        };
        let limit = Limit { count: number(count, u32::MAX)?, offset: number(offset, 0)? };
        Ok(count.or(offset).map(|_| limit))
    }
}
