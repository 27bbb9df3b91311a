//! Queries and their clauses. sqlparser's structs are taken apart in full, so that no clause goes unnoticed.

use sqlparser::ast as sql;

use super::order::Ending;
use super::scope::{Clause, Scope};
use super::{Outcome, Reader, excerpt};
use crate::ast::*;
use crate::control::Control;

const MOST_SET_KEYS: usize = 8;

/// A query with the names of its columns.
#[derive(Clone)]
pub(super) struct Named {
    pub query: Query,
    pub names: Vec<Option<String>>,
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
            combined => self.combination(combined, ending)?,
        };
        self.definitions.truncate(outer_definitions);
        self.forbid(&[
            (!locks.is_empty() || for_clause.is_some(), "a FOR clause"),
            (settings.is_some() || format_clause.is_some() || !pipe_operators.is_empty(), "this query's last clause"),
        ])?;
        Ok(named)
    }

    pub(super) fn select(&mut self, written: &sql::Select, ending: Ending) -> Outcome<Named> {
        self.check_clauses(written)?;
        let mut scope = Scope { windows: written.named_window.clone(), ..Scope::default() };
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
        let group_by = self.grouping(&written.group_by, &items)?;
        self.scope().having_keys = Some(group_by.clone());
        let having = written.having.as_ref().map(|having| self.expr(having)).transpose()?;
        self.scope().having_keys = None;
        let distinct = written.distinct == Some(sql::Distinct::Distinct);
        let mut select = Select { distinct, items, from, filter, group_by, having };
        if let Some(sql::Distinct::On(keys)) = &written.distinct {
            for key in keys {
                let key = self.sort_key(key, &names, &select)?;
                select.items.push(Expr::DistinctOn(Box::new(key)));
            }
        }
        let qualify = written.qualify.as_ref().map(|condition| self.expr(condition)).transpose()?;
        let order = self.order(ending, &names, &mut select, true)?;
        self.scopes.pop();
        let query = Query { select, unions: Vec::new(), order, limit: ending.limit };
        Ok(Named { query: qualify.map_or(Ok(query.clone()), |condition| self.qualified_by(query, condition))?, names })
    }

    /// QUALIFY is a filter over a derived table that has the condition for a column.
    fn qualified_by(&mut self, Query { mut select, order, limit, .. }: Query, condition: Expr) -> Outcome<Query> {
        let width = select.items.len();
        self.forbid(&[(select.columns().len() < width, "QUALIFY with keys that are not selected")])?;
        let distinct = std::mem::take(&mut select.distinct);
        select.items.push(condition);
        let mut outer = self.select_all_of(Form::Inline, select.into())?;
        (outer.filter, outer.distinct) = (outer.items.pop(), distinct);
        Ok(Query { order, limit, ..outer.into() })
    }

    fn grouping(&mut self, written: &sql::GroupByExpr, items: &[Expr]) -> Outcome<Vec<Expr>> {
        let sql::GroupByExpr::Expressions(keys, modifiers) = written else {
            return self.unsupported("this grouping", written);
        };
        let mut read =
            |keys: &[sql::Expr]| keys.iter().map(|key| self.group_key(key, items)).collect::<Outcome<Vec<_>>>();
        let is_flat =
            |lists: &[Vec<sql::Expr>]| lists.len() <= MOST_SET_KEYS && lists.iter().all(|list| list.len() == 1);
        Ok(vec![match (&keys[..], &modifiers[..]) {
            (keys, [sql::GroupByWithModifier::Rollup]) if keys.len() <= MOST_SET_KEYS => Expr::rollup(read(keys)?),
            ([sql::Expr::Rollup(lists)], []) if is_flat(lists) => Expr::rollup(read(&lists.concat())?),
            ([sql::Expr::Cube(lists)], []) if is_flat(lists) => Expr::cube(read(&lists.concat())?),
            ([sql::Expr::GroupingSets(lists)], []) if lists.concat().len() < 32 => {
                let (mut keys, mut sets) = (Vec::new(), Vec::new());
                for list in lists {
                    let bit = |key: Expr| {
                        keys.extend((!keys.contains(&key)).then(|| key.clone()));
                        1 << keys.iter().take_while(|known| **known != key).count()
                    };
                    sets.push(read(list)?.into_iter().map(bit).fold(0, |set, bit| set | bit));
                }
                Expr::GroupingSets { keys, sets }
            }
            (keys, []) => return read(keys),
            _ => return self.unsupported("this grouping", written),
        }])
    }

    /// Refuses every clause that `select` does not read.
    fn check_clauses(&mut self, select: &sql::Select) -> Outcome<()> {
        let sql::Select {
            select_token,
            optimizer_hints: _,
            distinct: _,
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
            group_by: _,
            cluster_by,
            distribute_by,
            sort_by,
            having: _,
            named_window: _,
            qualify: _,
            window_before_qualify: _,
            value_table_mode,
            flavor,
        } = select;
        self.reach(select_token.0.span);
        self.forbid(&[
            (into.is_some(), "SELECT INTO"),
            (top.is_some(), "TOP"),
            (exclude.is_some(), "EXCLUDE"),
            (!lateral_views.is_empty(), "LATERAL VIEW"),
            (prewhere.is_some(), "PREWHERE"),
            (!connect_by.is_empty(), "CONNECT BY"),
            (
                !cluster_by.is_empty() || !distribute_by.is_empty() || !sort_by.is_empty(),
                "CLUSTER, DISTRIBUTE or SORT BY",
            ),
            (
                projection.is_empty() || value_table_mode.is_some() || *flavor != sql::SelectFlavor::Standard,
                "this form of SELECT",
            ),
        ])?;
        if select_modifiers.as_ref().is_some_and(|modifiers| modifiers.straight_join) {
            self.add_control(Control::FixedOrder);
        }
        Ok(())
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
                self.doubt("the columns of * are open after a table function, or USING in parentheses; list them")?;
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

    pub(super) fn column_name(&self, expr: &sql::Expr) -> Option<String> {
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
}
