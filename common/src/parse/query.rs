//! Queries and their clauses. sqlparser's structs are taken apart in full, so that no clause goes unnoticed.

use sqlparser::ast as sql;

use super::scope::{Clause, Scope};
use super::{Outcome, Reader, excerpt};
use crate::ast::*;
use crate::control::Control;
use crate::dialect::NullOrder;

/// A query with the names of its columns.
#[derive(Clone)]
pub(super) struct Named {
    pub query: Query,
    pub names: Vec<Option<String>>,
}

/// ORDER BY and LIMIT. Rows are compared as multisets, so an order matters only to a limit.
#[derive(Clone, Copy, Default)]
struct Ending<'a> {
    order: &'a [sql::OrderByExpr],
    limit: Option<Limit>,
}

impl Reader<'_> {
    pub(super) fn query(&mut self, query: &sql::Query) -> Outcome<Named> {
        let sql::Query {
            with,
            body,
            order_by,
            limit_clause,
            fetch,
            locks,
            for_clause,
            settings,
            format_clause,
            pipe_operators,
        } = query;
        let outer_definitions = self.definitions.len();
        if let Some(with) = with {
            self.with(with)?;
        }
        let order = match order_by {
            None => &[][..],
            Some(sql::OrderBy { kind: sql::OrderByKind::Expressions(keys), interpolate: None }) => keys,
            Some(other) => return self.unsupported("this ordering", other),
        };
        let ending = Ending { order, limit: self.limit(limit_clause.as_ref(), fetch.as_ref())? };
        let named = match &**body {
            sql::SetExpr::Select(select) => self.select(select, ending)?,
            combined => self.union(combined, ending)?,
        };
        self.definitions.truncate(outer_definitions);
        self.forbid(&[
            (!locks.is_empty() || for_clause.is_some(), "a FOR clause"),
            (settings.is_some() || format_clause.is_some() || !pipe_operators.is_empty(), "this query's last clause"),
        ])?;
        Ok(named)
    }

    fn with(&mut self, sql::With { with_token, recursive, cte_tables }: &sql::With) -> Outcome<()> {
        self.reach(with_token.0.span);
        self.forbid(&[(*recursive, "WITH RECURSIVE")])?;
        for sql::Cte { alias, query, from, materialized, closing_paren_token: _ } in cte_tables {
            let name = self.new_relation_name(&vec![alias.name.clone()].into())?;
            self.forbid(&[(from.is_some(), "FROM after a common table expression")])?;
            let materialized = materialized.as_ref().map(|how| *how == sql::CteAsMaterialized::Materialized);
            self.define(name, Form::Cte, &self.alias_columns(alias)?, query, materialized)?;
        }
        Ok(())
    }

    fn union(&mut self, mut first: &sql::SetExpr, ending: Ending) -> Outcome<Named> {
        let mut others = Vec::new();
        while let sql::SetExpr::SetOperation { left, op, set_quantifier, right } = first {
            let all = match (op, set_quantifier) {
                (sql::SetOperator::Union, sql::SetQuantifier::All) => true,
                (sql::SetOperator::Union, sql::SetQuantifier::None | sql::SetQuantifier::Distinct) => false,
                _ => return self.unsupported(format!("{op} {set_quantifier}").trim(), &**right),
            };
            others.push((all, &**right));
            first = left;
        }
        let Named { mut query, names } = self.branch(first)?;
        if query.limit.is_some() && (!others.is_empty() || ending.limit.is_some()) {
            query = self.select_all_of(query)?.into();
        } else if ending.limit.is_some() && ending.order.is_empty() {
            query.order.clear();
        }
        for (all, branch) in others.into_iter().rev() {
            let branch = self.branch(branch)?.query;
            if branch.select.items.len() != names.len() {
                return self.refuse("the branches of this UNION have different numbers of columns");
            }
            let is_plain = branch.limit.is_none() && branch.unions.is_empty();
            let select = if is_plain { branch.select } else { self.select_all_of(branch)? };
            query.unions.push(Union { all, select });
        }
        for column in 0..names.len() {
            self.align_branches(query.selects_mut().map(|select| &mut select.items[column]).collect());
        }
        let order =
            self.order(ending, &names, |reader, key| reader.unsupported("after a UNION, ORDER BY this", key))?;
        if ending.limit.is_some() {
            (query.order, query.limit) = (order, ending.limit);
        }
        Ok(Named { query, names })
    }

    fn branch(&mut self, branch: &sql::SetExpr) -> Outcome<Named> {
        match branch {
            sql::SetExpr::Select(select) => self.select(select, Ending::default()),
            sql::SetExpr::Query(query) => self.query(query),
            sql::SetExpr::SetOperation { .. } => self.union(branch, Ending::default()),
            other => self.unsupported("a query other than SELECT", other),
        }
    }

    fn select_all_of(&mut self, query: Query) -> Outcome<Select> {
        let width = query.select.items.len();
        let from = self.derived(Form::Inline, query)?;
        let items = (0..width).map(|column| Expr::column(from.aliases()[0], column)).collect();
        Ok(Select { items, from: Some(from), ..Select::default() })
    }

    fn select(&mut self, written: &sql::Select, ending: Ending) -> Outcome<Named> {
        let keys = self.check_clauses(written)?;
        let mut scope = Scope::default();
        for item in &written.projection {
            if let sql::SelectItem::ExprWithAlias { alias, .. } = item {
                scope.aliases.push((self.alias_name(alias)?, None));
            }
        }
        self.scopes.push(scope);
        let from = self.tables(&written.from)?;
        if let Some(from) = &from {
            self.keep_hints(&written.optimizer_hints, from)?;
        }
        self.scope().clause = Clause::Items;
        let (names, items) = self.items(&written.projection)?;
        self.scope().clause = Clause::Rows;
        let filter = written.selection.as_ref().map(|filter| self.expr(filter)).transpose()?;
        self.scope().clause = Clause::Results;
        let group_by: Vec<_> = keys.iter().map(|key| self.group_key(key, &items)).collect::<Outcome<_>>()?;
        self.scope().having_keys = Some(group_by.clone());
        let having = written.having.as_ref().map(|having| self.expr(having)).transpose()?;
        self.scope().having_keys = None;
        let distinct = written.distinct == Some(sql::Distinct::Distinct);
        let select = Select { distinct, items, from, filter, group_by, having };
        let order = self.order(ending, &names, |reader, key| reader.sorted_item(key, &select))?;
        self.scopes.pop();
        Ok(Named { query: Query { select, unions: Vec::new(), order, limit: ending.limit }, names })
    }

    /// Refuses every clause that `select` does not read, and gives the keys of GROUP BY.
    fn check_clauses<'s>(&mut self, select: &'s sql::Select) -> Outcome<&'s [sql::Expr]> {
        let sql::Select {
            select_token,
            optimizer_hints: _,
            distinct,
            select_modifiers,
            top,
            top_before_distinct: _,
            projection,
            exclude,
            into,
            from: _,
            lateral_views,
            prewhere,
            selection: _,
            connect_by,
            group_by,
            cluster_by,
            distribute_by,
            sort_by,
            having: _,
            named_window,
            qualify,
            window_before_qualify: _,
            value_table_mode,
            flavor,
        } = select;
        self.reach(select_token.0.span);
        self.forbid(&[
            (into.is_some(), "SELECT INTO"),
            (matches!(distinct, Some(sql::Distinct::On(_))), "DISTINCT ON"),
            (top.is_some(), "TOP"),
            (exclude.is_some(), "EXCLUDE"),
            (!lateral_views.is_empty(), "LATERAL VIEW"),
            (prewhere.is_some(), "PREWHERE"),
            (!connect_by.is_empty(), "CONNECT BY"),
            (
                !cluster_by.is_empty() || !distribute_by.is_empty() || !sort_by.is_empty(),
                "CLUSTER, DISTRIBUTE or SORT BY",
            ),
            (!named_window.is_empty(), "WINDOW"),
            (qualify.is_some(), "QUALIFY"),
            (
                projection.is_empty() || value_table_mode.is_some() || *flavor != sql::SelectFlavor::Standard,
                "this form of SELECT",
            ),
        ])?;
        if select_modifiers.as_ref().is_some_and(|modifiers| modifiers.straight_join) {
            self.add_control(Control::FixedOrder);
        }
        match group_by {
            sql::GroupByExpr::Expressions(keys, modifiers) if modifiers.is_empty() => Ok(keys),
            other => self.unsupported("this grouping", other),
        }
    }

    fn items(&mut self, projection: &[sql::SelectItem]) -> Outcome<(Vec<Option<String>>, Vec<Expr>)> {
        let (mut items, mut aliased) = (Vec::new(), Vec::new());
        for item in projection {
            let fields = match item {
                sql::SelectItem::UnnamedExpr(expr) => {
                    items.push((self.column_name(expr), self.expr(expr)?));
                    continue;
                }
                sql::SelectItem::ExprWithAlias { expr, alias } => {
                    let expr = self.expr(expr)?;
                    aliased.push(expr.clone());
                    items.push((Some(self.name(alias)?), expr));
                    continue;
                }
                sql::SelectItem::Wildcard(options) if options.to_string().is_empty() => {
                    self.scope().visible.fields.clone()
                }
                sql::SelectItem::QualifiedWildcard(
                    sql::SelectItemQualifiedWildcardKind::ObjectName(table),
                    options,
                ) if options.to_string().is_empty() => {
                    let table = self.unqualified(table)?;
                    if self.scope().merges_rightwards {
                        self.doubt(format!(
                            "engines differ on {}.* after a right or full join with USING",
                            excerpt(&table)
                        ))?;
                    }
                    self.range(self.scopes.len() - 1, &table)?.map(|range| range.fields.clone()).unwrap_or_default()
                }
                other => return self.unsupported("this select item", other),
            };
            if fields.is_empty() {
                return self.refuse(format!("{} names no table of this FROM", excerpt(item)));
            }
            if self.scope().reorders_star {
                self.doubt("the order of * is open after USING in parentheses; list the columns")?;
            }
            for field in fields {
                let value = self.value_of(&field)?;
                items.push((field.name, self.copy_of(&value)?));
            }
        }
        for ((_, slot), expr) in self.scope().aliases.iter_mut().zip(aliased) {
            *slot = Some(expr);
        }
        Ok(items.into_iter().unzip())
    }

    fn column_name(&self, expr: &sql::Expr) -> Option<String> {
        match expr {
            sql::Expr::Identifier(column) => Some(self.syntax.stored_name(column)),
            sql::Expr::CompoundIdentifier(parts) => parts.last().map(|column| self.syntax.stored_name(column)),
            sql::Expr::Nested(inner) => self.column_name(inner),
            _ => None,
        }
    }

    fn group_key(&mut self, key: &sql::Expr, items: &[Expr]) -> Outcome<Expr> {
        match self.position(key, items.len())? {
            Some(item) => self.copy_of(&items[item]),
            None => self.expr(key),
        }
    }

    /// The select item that a number in GROUP BY or ORDER BY stands for.
    fn position(&mut self, key: &sql::Expr, width: usize) -> Outcome<Option<usize>> {
        if self.as_constant(key)?.is_none() {
            return Ok(None);
        }
        match key.to_string().parse::<usize>() {
            Ok(position) if (1..=width).contains(&position) => Ok(Some(position - 1)),
            _ => self.refuse(format!("{} is not a position in the select list", excerpt(key))),
        }
    }

    /// `find_item` looks for a key that is neither a position nor the name of a result column.
    fn order(
        &mut self,
        ending: Ending,
        names: &[Option<String>],
        mut find_item: impl FnMut(&mut Self, &sql::Expr) -> Outcome<Option<usize>>,
    ) -> Outcome<Vec<Order>> {
        let mut order = Vec::new();
        for key @ sql::OrderByExpr { expr, options: sql::OrderByOptions { sort, nulls_first }, with_fill } in
            ending.order
        {
            if with_fill.is_some() || matches!(sort, Some(sql::OrderBySort::Using(_))) {
                return self.unsupported("this ordering", key);
            }
            let name = self.column_name(expr).filter(|_| matches!(expr, sql::Expr::Identifier(_)));
            let is_named = |at: &usize| name.as_ref().is_some_and(|name| self.is_named(&names[*at], name));
            let named: Vec<usize> = (0..names.len()).filter(is_named).collect();
            let item = match (self.position(expr, names.len())?, &named[..]) {
                (Some(item), _) | (None, &[item]) => Some(item),
                (None, _) => find_item(self, expr)?,
            };
            let descending = matches!(sort, Some(sql::OrderBySort::Desc));
            let nulls_come_first = match self.dialect.null_order() {
                NullOrder::Smallest => !descending,
                NullOrder::Largest => descending,
                NullOrder::AlwaysLast => false,
            };
            match item {
                _ if ending.limit.is_none() => {}
                _ if nulls_first.is_some_and(|first| first != nulls_come_first) => {
                    self.doubt(format!("with LIMIT, moving NULLs is not supported: {}", excerpt(key)))?;
                }
                Some(item) => order.push(Order { item, descending }),
                None => self.doubt(format!("with LIMIT, ORDER BY {} must be in the select list", excerpt(expr)))?,
            }
        }
        Ok(order)
    }

    fn sorted_item(&mut self, key: &sql::Expr, select: &Select) -> Outcome<Option<usize>> {
        let expr = self.expr(key)?;
        let item = select.items.iter().position(|item| *item == expr);
        // Such an aggregate would make this SELECT, or an enclosing one, a grouped one.
        let has_aggregate = Node::Expr(&expr).any(|node| matches!(node, Node::Expr(Expr::Aggregate { .. })));
        if item.is_none() && has_aggregate && (!select.is_grouped() || self.scopes.len() > 1) {
            self.doubt(format!("ORDER BY {} must be in the select list", excerpt(key)))?;
        }
        Ok(item)
    }

    fn limit(&mut self, clause: Option<&sql::LimitClause>, fetch: Option<&sql::Fetch>) -> Outcome<Option<Limit>> {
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
