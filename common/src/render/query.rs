//! Queries, their clauses and their joins.

use std::fmt::Write;

use super::{Layout, alias_name, identifier};
use crate::ast::*;
use crate::control::Control;
use crate::database::{Database, IndexKind};
use crate::dialect::{Dialect, FixedOrder, IndexHints};

pub(super) struct Writer<'a> {
    pub(super) dialect: &'a Dialect,
    database: &'a Database,
    controls: &'a [Control],
    layout: Layout,
    sources: Vec<&'a Source>,
    depth: usize,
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
        Writer { dialect, database, controls, layout, sources, depth: 0, sql: String::with_capacity(512) }
    }

    pub fn statement(mut self, query: &Query) -> String {
        self.query_with_ctes(query, false);
        self.sql
    }

    pub fn views(mut self, query: &Query) -> Vec<(String, String)> {
        let mut views = Vec::new();
        for source in Node::Query(query).declared().into_iter().rev() {
            if let Source::Derived { alias, form: Form::View, query } = source {
                self.sql = format!("CREATE VIEW v{alias} AS ");
                self.query_with_ctes(query, true);
                views.push((format!("v{alias}"), std::mem::take(&mut self.sql)));
            }
        }
        views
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
    fn clause(&mut self, keyword: &str) {
        self.push(if self.layout == Layout::Readable && self.depth == 0 { "\n" } else { " " });
        self.push(keyword);
    }

    fn query_with_ctes(&mut self, query: &Query, named: bool) {
        let mut ctes = Vec::new();
        collect_ctes(Node::Query(query), &mut ctes);
        if !ctes.is_empty() {
            self.push("WITH ");
            self.list(&ctes, ", ", |writer, _, &(alias, query)| {
                let materialized = writer.controls.iter().find_map(|control| match control {
                    Control::Materialize { alias: named, on: true } if *named == alias => Some("MATERIALIZED "),
                    Control::Materialize { alias: named, on: false } if *named == alias => Some("NOT MATERIALIZED "),
                    _ => None,
                });
                _ = write!(writer.sql, "w{alias} AS {}", materialized.unwrap_or(""));
                writer.subquery(query, true);
            });
            self.clause("");
        }
        self.query(query, named);
    }

    pub(super) fn subquery(&mut self, query: &Query, named: bool) {
        self.depth += 1;
        self.push("(");
        self.query(query, named);
        self.push(")");
        self.depth -= 1;
    }

    fn query(&mut self, query: &Query, named: bool) {
        self.select(&query.select, named);
        for union in &query.unions {
            self.clause(if union.all { "UNION ALL " } else { "UNION " });
            self.select(&union.select, false);
        }
        if !query.order.is_empty() {
            self.clause("ORDER BY ");
            self.list(&query.order, ", ", |writer, _, order| {
                _ = write!(writer.sql, "{}{}", order.item + 1, if order.descending { " DESC" } else { "" });
            });
        }
        if let Some(Limit { count, offset }) = query.limit {
            _ = write!(self.sql, " LIMIT {count}");
            if offset > 0 {
                _ = write!(self.sql, " OFFSET {offset}");
            }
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
        if matches!(select.from, Some(Source::Join(_))) && self.fixes_order(FixedOrder::StraightJoin) {
            self.push("STRAIGHT_JOIN ");
        }
        let named = named || select.items.len() > 1 && self.dialect.description().spelling.items_need_names;
        self.list(&select.items, ", ", |writer, position, item| {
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

    fn fixes_order(&self, style: FixedOrder) -> bool {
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

    /// A comma binds more loosely than JOIN, so it is a comma only at the `top` of a FROM clause.
    fn source(&mut self, source: &Source, top: bool) {
        match source {
            Source::Table { alias, table } => {
                let name = identifier(self.dialect, &self.database.tables[*table].name);
                _ = write!(self.sql, "{name} AS x{alias}");
                self.index_hint(*alias, *table);
            }
            Source::Derived { alias, form, query } => {
                match form {
                    Form::Cte => _ = write!(self.sql, "w{alias}"),
                    Form::View => _ = write!(self.sql, "v{alias}"),
                    Form::Inline | Form::Lateral => {
                        self.push(if *form == Form::Lateral { "LATERAL " } else { "" });
                        self.subquery(query, true);
                    }
                }
                _ = write!(self.sql, " AS x{alias}");
            }
            Source::Join(join) => self.join(join, top),
        }
    }

    fn join(&mut self, join: &Join, top: bool) {
        let fixed = self.fixes_order(FixedOrder::CrossJoin);
        let comma = top && join.kind == JoinKind::Comma && !fixed;
        self.source(&join.left, comma);
        if comma {
            self.push(", ");
        } else {
            self.clause(match join.kind {
                JoinKind::Inner if fixed => "CROSS JOIN ",
                JoinKind::Inner => "JOIN ",
                JoinKind::Left => "LEFT JOIN ",
                JoinKind::Right => "RIGHT JOIN ",
                JoinKind::Full => "FULL OUTER JOIN ",
                JoinKind::Cross | JoinKind::Comma => "CROSS JOIN ",
                JoinKind::Semi => "SEMI JOIN ",
                JoinKind::Anti => "ANTI JOIN ",
            });
        }
        if let Source::Join(nested) = &join.right {
            self.depth += 1;
            self.push("(");
            self.join(nested, false);
            self.push(")");
            self.depth -= 1;
        } else {
            self.source(&join.right, false);
        }
        if let Some(names) = self.using_names(join) {
            _ = write!(self.sql, " USING ({})", names.join(", "));
        } else if let Some(on) = &join.on {
            self.push(" ON ");
            self.expr(on);
        }
    }

    /// The USING list that says what ON says: each name is one column of each side.
    fn using_names(&self, join: &Join) -> Option<Vec<String>> {
        let mut names = Vec::new();
        for conjunct in join.on.as_ref().filter(|_| join.using)?.conjuncts() {
            let (left, right) = conjunct.equated_columns()?;
            let name = self.column_name(left);
            let is_only = |side: &Source, column| self.columns_named(side, &name) == [column];
            if !is_only(&join.left, left) || !is_only(&join.right, right) || names.contains(&name) {
                return None;
            }
            names.push(name);
        }
        Some(names)
    }

    fn columns_named(&self, side: &Source, name: &str) -> Vec<ColumnRef> {
        let columns = side.leaves().into_iter().flat_map(|leaf| {
            let (alias, width) = match leaf {
                Source::Table { alias, table } => (*alias, self.database.tables[*table].columns.len()),
                Source::Derived { alias, query, .. } => (*alias, query.select.items.len()),
                Source::Join(_) => (0, 0),
            };
            (0..width).map(move |column| ColumnRef { alias, column })
        });
        columns.filter(|column| self.column_name(*column) == name).collect()
    }

    fn find(&self, alias: Alias) -> Option<&'a Source> {
        self.sources.iter().copied().find(|source| source.alias() == Some(alias))
    }

    pub(super) fn column_name(&self, column: ColumnRef) -> String {
        match self.find(column.alias) {
            Some(Source::Table { table, .. }) => {
                identifier(self.dialect, &self.database.tables[*table].columns[column.column].name)
            }
            _ => format!("c{}", column.column),
        }
    }

    fn index_hint(&mut self, alias: Alias, table: usize) {
        let indexes = &self.database.tables[table].indexes;
        let style = self.dialect.spelling().index_hints;
        let hint = self.controls.iter().find_map(|control| match control {
            Control::ForceIndex { alias: named, index } if *named == alias => {
                let index = indexes.iter().find(|known| known.name == *index)?;
                let name = identifier(self.dialect, &index.name);
                match (style, index.kind == IndexKind::Primary) {
                    (IndexHints::ForceIndex, true) => Some(" FORCE INDEX (PRIMARY)".into()),
                    (IndexHints::ForceIndex, false) => Some(format!(" FORCE INDEX ({name})")),
                    (IndexHints::IndexedBy, false) => Some(format!(" INDEXED BY {name}")),
                    _ => None,
                }
            }
            Control::IgnoreIndexes { alias: named } if *named == alias => match style {
                IndexHints::ForceIndex => Some(" USE INDEX ()".to_owned()),
                IndexHints::IndexedBy => Some(" NOT INDEXED".to_owned()),
                IndexHints::None => None,
            },
            _ => None,
        });
        self.push(hint.as_deref().unwrap_or(""));
    }
}

/// Inner expressions come first, since a WITH clause sees only what precedes it. A view has its own clause.
fn collect_ctes<'a>(node: Node<'a>, ctes: &mut Vec<(Alias, &'a Query)>) {
    if !matches!(node, Node::Source(Source::Derived { form: Form::View, .. })) {
        node.for_children(&mut |child| collect_ctes(child, ctes));
    }
    if let Node::Source(Source::Derived { alias, form: Form::Cte, query }) = node {
        ctes.push((*alias, query));
    }
}
