//! FROM clauses.

use std::fmt::Write as _;

use super::query::Writer;
use super::{fill, identifier};
use crate::ast::*;
use crate::control::Control;
use crate::database::IndexKind;
use crate::dialect::constructs::Listing;
use crate::dialect::{Feature, FixedOrder, IndexHints};
use crate::rewrite;

impl Writer<'_> {
    /// A comma binds more loosely than JOIN, so it is a comma only at the `top` of a FROM clause.
    pub(super) fn source(&mut self, source: &Source, top: bool) {
        match source {
            Source::Table { alias, table } => {
                let name = identifier(self.dialect, &self.database.tables[*table].name);
                _ = write!(self.sql, "{name} AS x{alias}");
                self.index_hint(*alias, *table);
            }
            Source::Derived { alias, form, query } => self.derived(*alias, *form, query),
            Source::Recursion { alias } => _ = write!(self.sql, "w{} AS x{alias}", self.recursive),
            Source::Join(join) => self.join(join, top),
        }
    }

    fn derived(&mut self, alias: Alias, form: Form, query: &Query) {
        let (definition, mut columns) = (self.definition(alias), String::new());
        match form {
            Form::Cte | Form::Recursive => _ = write!(self.sql, "w{definition}"),
            Form::View => _ = write!(self.sql, "v{definition}"),
            Form::Inline | Form::Lateral => {
                self.push(if form == Form::Lateral { "LATERAL " } else { "" });
                self.subquery(query, true);
            }
            Form::Combined(operator) => self.enclosed(|writer| writer.operation(operator, query, true)),
            Form::Listed(listed) => match self.listing(listed, query) {
                Some(listing) => columns = self.listed(listing, query),
                None => self.subquery(query, true),
            },
            Form::Written(_) => {
                let table = query.select.target().map_or("", |(_, table, _)| &self.database.tables[table].name);
                self.push(&identifier(self.dialect, table));
            }
        }
        _ = write!(self.sql, " AS x{alias}{columns}");
    }

    pub(super) fn listing(&self, listed: Listed, query: &Query) -> Option<&'static Listing> {
        self.dialect.constructs().listing(listed).filter(|_| listed.fits(query))
    }

    /// Returns what is to follow the alias.
    fn listed(&mut self, listing: &Listing, query: &Query) -> String {
        let mut row = |select: &Select| {
            let values = self.text_of(|writer| writer.list(&select.items, ", ", |writer, _, item| writer.expr(item)));
            listing.row.replacen("{}", &values, 1)
        };
        let rows: Vec<String> = query.selects().map(&mut row).collect();
        let columns = (0..query.width()).map(|column| format!("c{column}")).collect::<Vec<_>>().join(", ");
        let parts = [("rows", &*rows.join(", ")), ("count", &rows.len().to_string()), ("columns", &columns)];
        self.push(&fill(&listing.from, &parts));
        if listing.column.is_none() { format!(" ({columns})") } else { String::new() }
    }

    fn join(&mut self, join: &Join, top: bool) {
        let fixed = self.fixes_order(FixedOrder::CrossJoin);
        let comma = top && join.kind == JoinKind::Comma && !fixed;
        let using = rewrite::using_names(self.database, join);
        // Where both spellings say the same, half of the joins get each.
        let is_natural = using.as_ref().is_some_and(|(_, has_all)| *has_all)
            && self.dialect.has(Feature::Natural)
            && !fixed
            && !join.kind.is_filter()
            && !Node::Source(&join.left)
                .any(|node| matches!(node, Node::Source(Source::Join(left)) if left.on.is_none()))
            && join.right.aliases()[0].is_multiple_of(2);
        self.source(&join.left, comma);
        if comma {
            self.push(", ");
        } else {
            self.clause(if is_natural { "NATURAL " } else { "" });
            self.push(match join.kind {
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
            self.enclosed(|writer| writer.join(nested, false));
        } else {
            self.source(&join.right, false);
        }
        match (using, &join.on) {
            (Some(_), _) if is_natural => {}
            (Some((names, _)), _) => {
                let names: Vec<_> = names.iter().map(|name| identifier(self.dialect, name)).collect();
                _ = write!(self.sql, " USING ({})", names.join(", "));
            }
            (None, Some(on)) => {
                self.push(" ON ");
                self.expr(on);
            }
            (None, None) => {}
        }
    }

    fn index_hint(&mut self, alias: Alias, table: usize) {
        let table = &self.database.tables[table];
        let style = self.dialect.spelling().index_hints;
        let hint = self.controls.iter().find_map(|control| match control {
            Control::ForceIndex { alias: named, index } if *named == alias => {
                // A partial index cannot be forced on a query that may need other rows.
                let is_whole = table.details(index).is_none_or(|details| details.filter.is_none());
                let index = table.indexes.iter().find(|known| known.name == *index && is_whole)?;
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
