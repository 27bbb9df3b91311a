//! The features of the tables and columns that a query reads, and of the types that it compares.

#![deny(clippy::wildcard_enum_match_arm)]

use super::{Feature, Features};
use crate::ast::*;
use crate::database::{Database, IndexKind, Table};
use crate::types::{Family, Type};
use crate::typing;
use crate::value::Value;

const LARGE_TABLE: usize = 1000;

/// The type of a column or literal that an expression's values come from, and a literal's value.
type Origin<'a> = (Type, Option<&'a Value>);

struct Survey<'a> {
    database: &'a Database,
    sources: Vec<&'a Source>,
    found: Features,
}

pub(super) fn of_tables(database: &Database, query: &Query) -> Features {
    let root = Node::Query(query);
    let (mut survey, used) =
        (Survey { database, sources: root.declared(), found: Features::default() }, root.columns());
    root.walk(&mut |node| match node {
        Node::Source(Source::Table { alias, table }) => {
            let read = used.iter().filter(|column| column.alias == *alias).map(|column| column.column);
            survey.found |= of_table(&database.tables[*table], read);
        }
        Node::Expr(expr) => expr.compared_pairs().into_iter().for_each(|(left, right)| survey.compared(left, right)),
        Node::Query(_) | Node::Select(_) | Node::Source(_) => {}
    });
    survey.found
}

/// Of a table of which these columns are read.
pub fn of_table(table: &Table, read: impl Iterator<Item = usize>) -> Features {
    let mut found = table.physical.features();
    for index in &table.indexes {
        found.insert(Feature::Index);
        found.note(index.kind != IndexKind::Plain, Feature::UniqueIndex);
        found.note(index.kind == IndexKind::Primary, Feature::PrimaryKey);
        found.note(table.index_keys.contains_key(&index.name), Feature::CollatedIndex);
        found.note(index.columns.len() > 1, Feature::CompositeIndex);
        found.note(index.columns.len() > 2 && index.columns.len() == table.columns.len(), Feature::CoveringIndex);
    }
    found.note(!table.foreign_keys.is_empty(), Feature::ForeignKey);
    found.note(table.analyzed, Feature::Analyze);
    found.note(table.rows.is_empty(), Feature::EmptyTable);
    found.note(table.rows.len() >= LARGE_TABLE, Feature::LargeTable);
    for (position, column) in read.filter_map(|position| Some((position, table.columns.get(position)?))) {
        found |= column.ty.feature().into_iter().collect();
        found.note(column.not_null, Feature::NotNull);
        found.note(matches!(column.ty, Type::Text { collation: Some(_), .. }), Feature::Collate);
        let has_negative_zero = || table.rows.iter().any(|row| row[position].is_negative_zero());
        found.note(column.ty.family() == Family::Approximate && has_negative_zero(), Feature::NegativeZero);
    }
    found
}

impl<'a> Survey<'a> {
    fn compared(&mut self, left: &'a Expr, right: &'a Expr) {
        let (lefts, rights) = (self.origins(left), self.origins(right));
        lefts.iter().for_each(|&left| rights.iter().for_each(|&right| self.compared_types(left, right)));
    }

    fn compared_types(&mut self, left: Origin, right: Origin) {
        let is_mixed = || match (left, right) {
            ((ty, None), (own, Some(value))) | ((own, Some(value)), (ty, None)) => {
                ty.convert(value).is_none() || own.is_text() != ty.is_text()
            }
            ((a, _), (b, _)) => a != b,
        };
        let is_fractional = |(ty, value): Origin| ty.is_number() && !ty.is_int() && value.is_none();
        self.found.note(is_fractional(left) || is_fractional(right), Feature::ComparedFractions);
        match (left.0.family(), right.0.family()) {
            (Family::Null | Family::Opaque, _) | (_, Family::Null | Family::Opaque) => {}
            (Family::Text, Family::Text) => self.found.insert(Feature::ComparedText),
            (Family::Text, _) | (_, Family::Text) => self.found.note(is_mixed(), Feature::TextAgainstNumber),
            (Family::Temporal, _) => self.found.insert(Feature::ComparedDates),
            (Family::Bool | Family::Exact | Family::Approximate, _) => {
                self.found.note(is_mixed(), Feature::MixedNumbers)
            }
        }
    }

    /// An expression's type says less than its origins do: a derived table hides that its column is a literal.
    fn origins(&self, expr: &'a Expr) -> Vec<Origin<'a>> {
        if let Expr::Column(ColumnRef { alias, column }) = *expr {
            return match self.sources.iter().find(|source| source.alias() == Some(alias)) {
                Some(Source::Table { table, .. }) => {
                    self.database.tables[*table].columns.get(column).map(|it| (it.ty, None)).into_iter().collect()
                }
                Some(Source::Derived { query, .. }) => query.column(column).flat_map(|it| self.origins(it)).collect(),
                Some(Source::Join(_) | Source::Recursion { .. }) | None => Vec::new(),
            };
        }
        match typing::provenance(expr) {
            typing::Provenance::Literal(value) => vec![(Type::of(value), Some(value))],
            typing::Provenance::Made(ty) => vec![(ty, None)],
            typing::Provenance::Operands(operands) => operands.into_iter().flat_map(|it| self.origins(it)).collect(),
        }
    }
}
