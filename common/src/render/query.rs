//! Queries and their clauses.

use std::fmt::Write as _;

use super::{Layout, alias_name, identifier};
use crate::ast::*;
use crate::control::Control;
use crate::database::{Column, Database, Table};
use crate::dialect::{Dialect, Feature, FixedOrder};
use crate::rewrite;
use crate::types::Type;
use crate::value::Value;

pub(super) struct Writer<'a> {
    pub(super) dialect: &'a Dialect,
    pub(super) database: &'a Database,
    pub(super) controls: &'a [Control],
    layout: Layout,
    sources: Vec<&'a Source>,
    /// Each common table expression or view that repeats another, and that one.
    repeats: Vec<(Alias, Alias)>,
    /// The recursive one that is being defined.
    pub(super) recursive: Alias,
    /// If constants are to be parameters, those so far, each with its column's type.
    pub(super) parameters: Option<Vec<(Value, Type)>>,
    /// The table in whose definition it writes, where columns have no alias.
    pub(super) defining: Option<&'a Table>,
    /// The table of a write that takes no alias, and its name.
    pub(super) unaliased: Option<(Alias, String)>,
    pub(super) depth: usize,
    pub(super) sql: String,
}

impl<'a> Writer<'a> {
    pub fn new(
        dialect: &'a Dialect,
        database: &'a Database,
        query: &'a Query,
        controls: &'a [Control],
        layout: Layout,
    ) -> Writer<'a> {
        let sources = Node::Query(query).declared();
        let repeats = if sources.iter().filter(|source| is_defined(source)).count() > 1 {
            rewrite::shared(query)
        } else {
            Vec::new()
        };
        let sql = String::with_capacity(512);
        Writer {
            dialect,
            database,
            controls,
            layout,
            sources,
            repeats,
            recursive: 0,
            parameters: None,
            defining: None,
            unaliased: None,
            depth: 0,
            sql,
        }
    }

    pub fn statement(&mut self, query: &Query) -> String {
        if query.write().is_none() {
            self.with_clause(query);
        }
        self.query(query, false);
        std::mem::take(&mut self.sql)
    }

    pub fn views(mut self, query: &Query) -> Vec<(String, String)> {
        let (mut defined, mut views) = (Vec::new(), Vec::new());
        self.collect(Node::Query(query), true, &mut defined);
        for (alias, _, query) in defined.into_iter().filter(|(_, form, _)| *form == Form::View) {
            self.sql = format!("CREATE VIEW v{alias} AS ");
            self.with_clause(query);
            self.query(query, true);
            views.push((format!("v{alias}"), std::mem::take(&mut self.sql)));
        }
        views
    }

    /// Inner definitions come first, since each sees only what precedes it. A view has its own WITH clause.
    fn collect<'q>(&self, node: Node<'q>, with_views: bool, defined: &mut Vec<(Alias, Form, &'q Query)>) {
        let Node::Source(source @ Source::Derived { alias, form, query }) = node else {
            return node.for_children(&mut |child| self.collect(child, with_views, defined));
        };
        if self.repeats.iter().all(|(repeat, _)| repeat != alias) && (with_views || *form != Form::View) {
            self.collect(Node::Query(query), with_views, defined);
            defined.extend(is_defined(source).then(|| (self.definition(*alias), *form, &**query)));
        }
    }

    /// The number in the name of a common table expression or view. It must not change when joins are reordered.
    pub(super) fn definition(&self, alias: Alias) -> Alias {
        let first = self.repeats.iter().find(|(repeat, _)| *repeat == alias).map_or(alias, |(_, first)| *first);
        self.repeats.iter().filter(|(_, of)| *of == first).map(|(repeat, _)| *repeat).fold(first, Alias::min)
    }

    /// What `write` would add to the text.
    pub(super) fn text_of(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let start = self.sql.len();
        write(self);
        self.sql.split_off(start)
    }

    pub(super) fn push(&mut self, text: &str) {
        self.sql.push_str(text);
    }

    pub(super) fn list<T>(&mut self, items: &[T], separator: &str, mut write: impl FnMut(&mut Self, usize, &T)) {
        for (position, item) in items.iter().enumerate() {
            if position > 0 {
                self.push(separator);
            }
            write(self, position, item);
        }
    }

    /// Starts a clause. Subqueries stay on their clause's line, which keeps scripts short.
    pub(super) fn clause(&mut self, keyword: &str) {
        self.push(if self.layout == Layout::Readable && self.depth == 0 { "\n" } else { " " });
        self.push(keyword);
    }

    pub(super) fn with_clause(&mut self, query: &Query) {
        let mut ctes = Vec::new();
        self.collect(Node::Query(query), false, &mut ctes);
        if ctes.is_empty() {
            return;
        }
        self.push(if ctes.iter().any(|(_, form, _)| *form == Form::Recursive) { "WITH RECURSIVE " } else { "WITH " });
        self.list(&ctes, ", ", |writer, _, &(alias, _, query)| {
            let materialized = writer.controls.iter().find_map(|control| match control {
                Control::Materialize { alias: named, on } if writer.definition(*named) == alias => {
                    Some(if *on { "MATERIALIZED " } else { "NOT MATERIALIZED " })
                }
                _ => None,
            });
            _ = write!(writer.sql, "w{alias} AS {}", materialized.unwrap_or(""));
            writer.recursive = alias;
            writer.subquery(query, true);
        });
        self.clause("");
    }

    pub(super) fn subquery(&mut self, query: &Query, named: bool) {
        self.enclosed(|writer| writer.query(query, named));
    }

    pub(super) fn enclosed(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        self.push("(");
        write(self);
        self.push(")");
        self.depth -= 1;
    }

    pub(super) fn query(&mut self, query: &Query, named: bool) {
        self.operation(SetOperator::Union, query, named);
    }

    pub(super) fn operation(&mut self, operator: SetOperator, query: &Query, named: bool) {
        let has_ending = |query: &Query| !query.order.is_empty() || query.limit.is_some();
        match query.select.operation() {
            Some((inner, first)) if query.unions.is_empty() && !has_ending(query) => {
                self.operation(inner, first, named)
            }
            // Engines agree that operators go from left to right, unless INTERSECT follows another.
            Some((inner, first))
                if !has_ending(first)
                    && (operator != SetOperator::Intersect || inner == operator)
                    && first.select.operation().is_none() =>
            {
                self.operation(inner, first, named)
            }
            _ => self.branch(&query.select, named),
        }
        for union in &query.unions {
            self.clause(operator.name());
            self.push(if union.all { " ALL " } else { " " });
            self.branch(&union.select, false);
        }
        if !query.order.is_empty() {
            self.clause("ORDER BY ");
            self.list(&query.order, ", ", |writer, _, &Order { item, descending }| {
                let (key, nulls_first) = match query.select.items.get(item) {
                    Some(Expr::SortKey { key, nulls_first }) => (&**key, *nulls_first),
                    Some(Expr::DistinctOn(key)) => (&**key, None),
                    _ => (&Expr::int(item as i64 + 1), None),
                };
                writer.sorted(key, Sorting { descending, nulls_first });
            });
        }
        if let Some(Limit { count, offset }) = query.limit {
            _ = write!(self.sql, " LIMIT {count}");
            if offset > 0 {
                _ = write!(self.sql, " OFFSET {offset}");
            }
        }
    }

    fn branch(&mut self, select: &Select, named: bool) {
        match select.operation().filter(|_| self.dialect.has(Feature::EnclosedBranch)) {
            Some((operator, query)) => self.enclosed(|writer| writer.operation(operator, query, named)),
            None => self.select(select, named),
        }
    }

    fn select(&mut self, select: &Select, named: bool) {
        self.push("SELECT ");
        if let Some(from) = &select.from {
            self.hints(from);
        }
        if select.distinct {
            self.push("DISTINCT ");
        }
        let distinct_on =
            select.items.iter().filter_map(|item| if let Expr::DistinctOn(key) = item { Some(&**key) } else { None });
        if let keys @ [_, ..] = &distinct_on.collect::<Vec<_>>()[..] {
            self.push("DISTINCT ON (");
            self.list(keys, ", ", |writer, _, key| writer.expr(key));
            self.push(") ");
        }
        if matches!(select.from, Some(Source::Join(_))) && self.fixes_order(FixedOrder::StraightJoin) {
            self.push("STRAIGHT_JOIN ");
        }
        let named = named || select.columns().len() > 1 && self.dialect.description().spelling.items_need_names;
        self.list(select.columns(), ", ", |writer, position, item| {
            writer.expr(item);
            if named {
                _ = write!(writer.sql, " AS c{position}");
            }
        });
        if let Some(from) = &select.from {
            self.clause("FROM ");
            self.source(from, true);
        }
        if let Some(filter) = &select.filter {
            self.clause("WHERE ");
            self.expr(filter);
        }
        if !select.group_by.is_empty() {
            self.clause("GROUP BY ");
            self.list(&select.group_by, ", ", |writer, _, key| writer.expr(key));
        }
        if let Some(having) = &select.having {
            self.clause("HAVING ");
            self.expr(having);
        }
    }

    pub(super) fn fixes_order(&self, style: FixedOrder) -> bool {
        self.dialect.spelling().fixed_order == style && self.controls.contains(&Control::FixedOrder)
    }

    fn hints(&mut self, from: &Source) {
        let mut hints = Vec::new();
        for control in self.controls {
            if let Control::Hint { block, name, tables, argument } = control
                && from.aliases().contains(block)
            {
                let present: Vec<_> = tables.iter().filter(|&&alias| self.find(alias).is_some()).collect();
                if !present.is_empty() || tables.is_empty() {
                    let arguments = present.into_iter().map(|&alias| alias_name(alias)).chain(argument.clone());
                    hints.push(format!("{name}({})", arguments.collect::<Vec<_>>().join(", ")));
                }
            }
        }
        if !hints.is_empty() {
            _ = write!(self.sql, "/*+ {} */ ", hints.join(" "));
        }
    }

    fn find(&self, alias: Alias) -> Option<&'a Source> {
        self.sources.iter().copied().find(|source| source.alias() == Some(alias))
    }

    /// The base table's column that it is, if it is one.
    pub(super) fn base_column(&self, column: ColumnRef) -> Option<&'a Column> {
        match self.find(column.alias)? {
            Source::Table { table, .. } => self.database.tables[*table].columns.get(column.column),
            Source::Derived { form: Form::Written(_), query, .. } => {
                self.base_column(query.select.items.get(column.column)?.written_column()?)
            }
            Source::Derived { .. } | Source::Join(_) | Source::Recursion { .. } => None,
        }
    }

    pub(super) fn column_name(&self, column: ColumnRef) -> String {
        if let Some(column) = self.base_column(column) {
            return identifier(self.dialect, &column.name);
        }
        let listing = match self.find(column.alias) {
            Some(Source::Derived { form: Form::Listed(listed), query, .. }) => self.listing(*listed, query),
            _ => None,
        };
        listing.and_then(|listing| listing.column_name(column.column)).unwrap_or_else(|| format!("c{}", column.column))
    }
}

/// Whether it is defined before it is read.
fn is_defined(source: &Source) -> bool {
    matches!(source, Source::Derived { form: Form::Cte | Form::Recursive | Form::View, .. })
}
