//! What a query offers to plan controls: its kinds of clause, and the aliases that a hint can name.

use tqs_common::ast::*;
use tqs_common::database::{Database, Index};
use tqs_common::feature::{self, Features};

/// Views are made once for all variants, so no control can stand inside one, though its features count.
#[derive(Default)]
pub struct Outline<'a> {
    pub features: Features,
    /// Tables and derived tables, in views too.
    pub size: usize,
    /// The aliases in each FROM clause, the outermost first.
    pub blocks: Vec<Vec<Alias>>,
    /// For each of those, one of its aliases, and the tables that it has once views and derived tables are merged.
    pub merged: Vec<(Alias, Vec<Alias>)>,
    /// An alias in the FROM clause of each membership subquery.
    pub subqueries: Vec<Alias>,
    pub derived: Vec<Alias>,
    pub ctes: Vec<Alias>,
    pub indexed: Vec<(Alias, &'a [Index])>,
}

impl<'a> Outline<'a> {
    pub fn new(database: &'a Database, query: &Query) -> Outline<'a> {
        let mut outline = Outline { features: feature::of_query(query), ..Outline::default() };
        outline.visit(database, Node::Query(query), true);
        outline
    }

    fn visit(&mut self, database: &'a Database, node: Node, listed: bool) {
        if let Node::Source(Source::Table { table, .. }) = node {
            self.features |= feature::of_table(&database.tables[*table], std::iter::empty());
        }
        self.size += usize::from(matches!(node, Node::Source(source) if source.alias().is_some()));
        if listed {
            self.list(database, node);
        }
        let listed = listed && !matches!(node, Node::Source(Source::Derived { form: Form::View, .. }));
        node.for_children(&mut |child| self.visit(database, child, listed));
    }

    fn list(&mut self, database: &'a Database, node: Node) {
        match node {
            Node::Select(Select { from: Some(from), .. }) => {
                self.blocks.push(from.aliases());
                self.merged.push((from.aliases()[0], merged(from)));
            }
            Node::Source(Source::Table { alias, table }) if !database.tables[*table].indexes.is_empty() => {
                self.indexed.push((*alias, &database.tables[*table].indexes));
            }
            Node::Source(Source::Derived { alias, form, .. }) => {
                self.derived.push(*alias);
                self.ctes.extend((*form == Form::Cte).then_some(alias));
            }
            Node::Expr(Expr::Exists(query) | Expr::In { query, .. } | Expr::Quantified { query, .. }) => {
                self.subqueries.extend(query.select.from.as_ref().map(|from| from.aliases()[0]));
            }
            _ => {}
        }
    }
}

fn merged(from: &Source) -> Vec<Alias> {
    let tables = |leaf: &Source| match leaf {
        Source::Derived { query, .. } if let Some(inner) = mergeable(query) => merged(inner),
        other => other.aliases(),
    };
    from.leaves().into_iter().flat_map(tables).collect()
}

/// The FROM clause of a query that only joins, filters and projects.
fn mergeable(query: &Query) -> Option<&Source> {
    let is_plain = query.unions.is_empty() && query.limit.is_none() && !query.select.distinct;
    query.select.from.as_ref().filter(|_| is_plain && !query.select.is_grouped())
}
