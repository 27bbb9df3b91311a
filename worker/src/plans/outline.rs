//! What a query offers to plan controls: its kinds of clause, and the aliases that a hint can name.

use tqs_common::ast::*;
use tqs_common::database::{Database, Index};

/// A set of the constants below.
pub type Traits = u16;

pub const ANY: Traits = 0;
/// Two tables meet, in a join or through a subquery.
pub const TABLES: Traits = 1;
pub const JOIN: Traits = 1 << 1;
pub const OUTER: Traits = 1 << 2;
pub const SUBQUERY: Traits = 1 << 3;
/// IN, EXISTS, ANY or ALL, which an engine may turn into a join.
pub const MEMBERSHIP: Traits = 1 << 4;
pub const DERIVED: Traits = 1 << 5;
pub const CTE: Traits = 1 << 6;
pub const INDEX: Traits = 1 << 7;
/// GROUP BY, DISTINCT or UNION.
pub const GROUPING: Traits = 1 << 8;
pub const ORDER: Traits = 1 << 9;
pub const OR: Traits = 1 << 10;
pub const IN_LIST: Traits = 1 << 11;

/// Views are made once for all variants, so nothing inside one is listed, though its traits count.
#[derive(Default)]
pub struct Outline<'a> {
    pub traits: Traits,
    /// Tables and derived tables, in views too.
    pub size: usize,
    /// The aliases in each FROM clause, the outermost first.
    pub blocks: Vec<Vec<Alias>>,
    /// An alias in the FROM clause of each membership subquery.
    pub subqueries: Vec<Alias>,
    pub derived: Vec<Alias>,
    pub ctes: Vec<Alias>,
    pub indexed: Vec<(Alias, &'a [Index])>,
}

impl<'a> Outline<'a> {
    pub fn new(database: &'a Database, query: &Query) -> Outline<'a> {
        let mut outline = Outline::default();
        outline.visit(database, Node::Query(query), true);
        outline
    }

    pub fn has(&self, traits: Traits) -> bool {
        self.traits & traits == traits
    }

    fn visit(&mut self, database: &'a Database, node: Node, listed: bool) {
        self.traits |= traits(database, node);
        self.size += usize::from(matches!(node, Node::Source(source) if source.alias().is_some()));
        if listed {
            self.list(database, node);
        }
        let listed = listed && !matches!(node, Node::Source(Source::Derived { form: Form::View, .. }));
        node.for_children(&mut |child| self.visit(database, child, listed));
    }

    fn list(&mut self, database: &'a Database, node: Node) {
        match node {
            Node::Select(Select { from: Some(from), .. }) => self.blocks.push(from.aliases()),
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

fn traits(database: &Database, node: Node) -> Traits {
    let when = |condition: bool, traits: Traits| if condition { traits } else { ANY };
    match node {
        Node::Query(query) => {
            when(!query.order.is_empty(), ORDER) | when(query.unions.iter().any(|u| !u.all), GROUPING)
        }
        Node::Select(select) => when(select.distinct || !select.group_by.is_empty(), GROUPING),
        Node::Source(Source::Table { table, .. }) => when(!database.tables[*table].indexes.is_empty(), INDEX),
        Node::Source(Source::Derived { form, .. }) => DERIVED | when(*form == Form::Cte, CTE),
        Node::Source(Source::Join(join)) => TABLES | JOIN | when(join.kind.is_outer(), OUTER),
        Node::Expr(Expr::Exists(_) | Expr::In { .. } | Expr::Quantified { .. }) => TABLES | SUBQUERY | MEMBERSHIP,
        Node::Expr(Expr::Scalar(_)) => TABLES | SUBQUERY,
        Node::Expr(Expr::Or(_)) => OR,
        Node::Expr(Expr::InList { .. }) => IN_LIST,
        Node::Expr(_) => ANY,
    }
}
