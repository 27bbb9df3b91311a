//! The ways in which a case differs from an inner equi-join of INT columns in tables with no index.

use std::collections::BTreeSet;

use crate::ast::*;
use crate::case::Case;
use crate::database::{Database, IndexKind};
use crate::types::{Family, Type};
use crate::value::Value;

/// The names are stored with findings, so they never change.
pub type Traits = BTreeSet<&'static str>;

pub(super) const OUTER_JOIN: &str = "outer join";
pub(super) const MANY_TABLES: &str = "three or more tables";
/// A cause with an outer join and no feature has one of each pair, the commoner first. A stored one may have neither.
pub(super) const EXTENTS: [[&str; 2]; 2] =
    [["padded once", "padded more than once"], ["at most three tables", "four or more tables"]];

/// Traits that a failure seldom needs unless the bug is in them, the rarest first.
pub(super) const TELLING: &[&str] = &[
    "constant column",
    "subquery inside an outer join",
    "null-safe equality",
    "row comparison",
    "LATERAL",
    "HAVING",
    "LIMIT",
    "LIKE",
    "USING",
    "negative zero",
    "text against a number",
    "mixed number types",
    "text",
    "dates",
    "full join",
    "UNION",
    "view",
    "WITH",
    "fractional type",
];
/// How many of them are rarer by far than the rest.
pub(super) const RAREST: usize = 3;
/// Those that give an optimiser more to decide.
pub(super) const STRUCTURAL: &[&str] = &["subquery", "derived table", OUTER_JOIN];
/// Those that often differ between occurrences of one bug.
pub(super) const MINOR: &[&str] = &["unique index", "fractional type", "computed value", MANY_TABLES];
/// Those that only reducing the tables can take away.
pub(super) const OF_THE_DATA: &[&str] = &[
    "negative zero",
    "index",
    "unique index",
    "text",
    "dates",
    "fractional type",
    "mixed number types",
    "text against a number",
];

/// Those of them that most tables have.
pub(super) const OFTEN_BY_CHANCE: &[&str] = &["index", "unique index", "fractional type"];

pub fn traits(case: &Case) -> Traits {
    traits_of(&case.database, &case.query)
}

pub fn traits_of(database: &Database, query: &Query) -> Traits {
    let root = Node::Query(query);
    let mut survey = Survey { database, sources: root.declared(), used: root.columns(), traits: Traits::new() };
    root.walk(&mut |node| survey.node(node));
    survey.note(root.table_references() > 2, MANY_TABLES);
    survey.traits
}

/// How many outer joins and tables it has. These are none of its `traits`, which reduction may only take away.
pub fn extent(query: &Query) -> Vec<&'static str> {
    let (root, mut outer_joins) = (Node::Query(query), 0);
    root.walk(&mut |node| {
        let Node::Source(Source::Join(join)) = node else { return };
        outer_joins += usize::from(join.kind.is_outer());
    });
    let are_many = [outer_joins > 1, root.table_references() > 3];
    EXTENTS.iter().zip(are_many).filter(|_| outer_joins > 0).map(|(pair, many)| pair[usize::from(many)]).collect()
}

struct Survey<'a> {
    database: &'a Database,
    sources: Vec<&'a Source>,
    used: Vec<ColumnRef>,
    traits: Traits,
}

impl<'a> Survey<'a> {
    fn note(&mut self, present: bool, name: &'static str) {
        if present {
            self.traits.insert(name);
        }
    }

    fn node(&mut self, node: Node<'a>) {
        match node {
            Node::Query(query) => {
                self.note(!query.unions.is_empty(), "UNION");
                self.note(query.limit.is_some(), "LIMIT");
            }
            Node::Select(select) => {
                self.note(select.distinct || !select.group_by.is_empty(), "DISTINCT or GROUP BY");
                self.note(select.having.is_some(), "HAVING");
            }
            Node::Source(Source::Table { alias, table }) => {
                let table = &self.database.tables[*table];
                let read = self.used.iter().filter(|column| column.alias == *alias);
                let mut cells = read.flat_map(|column| table.rows.iter().filter_map(|row| row.get(column.column)));
                let has_negative_zero = cells.any(Value::is_negative_zero);
                self.note(has_negative_zero, "negative zero");
                self.note(!table.indexes.is_empty(), "index");
                self.note(table.indexes.iter().any(|index| index.kind != IndexKind::Plain), "unique index");
            }
            Node::Source(Source::Derived { alias, form, query }) => {
                self.note(true, "derived table");
                self.note(*form == Form::View, "view");
                self.note(*form == Form::Cte, "WITH");
                self.note(*form == Form::Lateral, "LATERAL");
                for (column, item) in query.select.items.iter().enumerate() {
                    let is_used = self.used.contains(&ColumnRef { alias: *alias, column });
                    let is_constant = Node::Expr(item).outer_columns().is_empty() && !item.has_aggregate();
                    self.note(is_used && is_constant && query.unions.is_empty(), "constant column");
                }
            }
            Node::Source(Source::Join(join)) => {
                self.note(join.kind.is_outer(), OUTER_JOIN);
                self.note(join.kind == JoinKind::Full, "full join");
                self.note(join.kind.is_filter(), "subquery");
                self.note(join.kind == JoinKind::Anti, "negated subquery");
                self.note(join.using, "USING");
                let padded = [(join.kind.pads_left(), &join.left), (join.kind.pads_right(), &join.right)];
                let mut inside: Vec<Node> =
                    padded.iter().filter(|(is, _)| *is).map(|(_, side)| Node::Source(side)).collect();
                inside.extend(join.on.iter().filter(|_| join.kind.is_outer()).map(Node::Expr));
                let is_subquery = |node| matches!(node, Node::Expr(expr) if expr.subquery().is_some());
                self.note(inside.into_iter().any(|node| node.any(is_subquery)), "subquery inside an outer join");
            }
            Node::Expr(expr) => self.expr(expr),
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        self.note(expr.subquery().is_some(), "subquery");
        match expr {
            Expr::Compare(comparison, left, right) => {
                self.note(*comparison == Comparison::NullSafeEq, "null-safe equality");
                self.compared(left, right);
            }
            Expr::CompareRows(_, left, right) => {
                self.note(true, "row comparison");
                left.iter().zip(right).for_each(|(left, right)| self.compared(left, right));
            }
            Expr::Between { operand, low, high, .. } => {
                [low, high].into_iter().for_each(|end| self.compared(operand, end))
            }
            Expr::InList { operand, list, .. } => list.iter().for_each(|item| self.compared(operand, item)),
            Expr::In { row, query, negated } => {
                self.note(true, "IN subquery");
                self.note(*negated, "negated subquery");
                self.note(row.len() > 1, "row comparison");
                query.selects().flat_map(|select| row.iter().zip(&select.items)).for_each(|(a, b)| self.compared(a, b));
            }
            Expr::Quantified { operand, query, all, .. } => {
                self.traits.extend(["ANY or ALL", "IN subquery"]);
                self.note(*all, "negated subquery");
                query.selects().flat_map(|select| select.items.first()).for_each(|item| self.compared(operand, item));
            }
            Expr::Not(operand) | Expr::Is { operand, .. } => {
                self.note(operand.subquery().is_some(), "negated subquery")
            }
            Expr::Scalar(_) => self.note(true, "scalar subquery"),
            Expr::Like { .. } => self.note(true, "LIKE"),
            Expr::Aggregate { .. } => self.note(true, "aggregate"),
            Expr::Case { .. } | Expr::Coalesce(_) | Expr::NullIf(..) | Expr::Arithmetic(..) | Expr::Cast(..) => {
                self.note(true, "computed value");
            }
            _ => {}
        }
    }

    fn compared(&mut self, left: &'a Expr, right: &'a Expr) {
        let (lefts, rights) = (self.resolve(left), self.resolve(right));
        lefts.iter().for_each(|&left| rights.iter().for_each(|&right| self.compared_types(left, right)));
    }

    fn compared_types(&mut self, left: Origin, right: Origin) {
        let is_mixed = match (left, right) {
            ((ty, None), (own, Some(value))) | ((own, Some(value)), (ty, None)) => {
                ty.convert(value).is_none() || own.is_text() != ty.is_text()
            }
            ((Type::Text { collation: a, .. }, _), (Type::Text { collation: b, .. }, _)) => a != b,
            ((a, _), (b, _)) => a != b,
        };
        let is_fractional = |(ty, value): Origin| ty.is_number() && !ty.is_int() && value.is_none();
        self.note(is_fractional(left) || is_fractional(right), "fractional type");
        let families = [left.0.family(), right.0.family()];
        let name = match families.map(|family| family == Family::Text) {
            _ if families.contains(&Family::Null) => return,
            [true, true] => "text",
            [false, false] if families[0] == Family::Temporal => "dates",
            [false, false] => "mixed number types",
            _ => "text against a number",
        };
        self.note(is_mixed || matches!(name, "text" | "dates"), name);
    }

    fn resolve(&self, expr: &'a Expr) -> Vec<Origin<'a>> {
        let item = |query: &'a Query, at: usize| {
            query.selects().flat_map(|select| select.items.get(at)).flat_map(|item| self.resolve(item)).collect()
        };
        match expr {
            Expr::Literal(value) => vec![(Type::of(value), Some(value))],
            Expr::Column(column) => match self.sources.iter().find(|source| source.alias() == Some(column.alias)) {
                Some(Source::Table { table, .. }) => {
                    self.database.tables[*table].columns.get(column.column).map(|c| (c.ty, None)).into_iter().collect()
                }
                Some(Source::Derived { query, .. }) => item(query, column.column),
                _ => Vec::new(),
            },
            Expr::Cast(_, ty) => vec![(*ty, None)],
            Expr::Scalar(query) => item(query, 0),
            Expr::Coalesce(parts) => parts.iter().flat_map(|part| self.resolve(part)).collect(),
            Expr::Case { branches, otherwise } => branches
                .iter()
                .map(|(_, then)| then)
                .chain(otherwise.as_deref())
                .flat_map(|e| self.resolve(e))
                .collect(),
            Expr::Aggregate { function: Aggregate::Count, .. } => vec![(Type::INT, None)],
            Expr::NullIf(first, _) | Expr::Arithmetic(_, first, _) | Expr::Aggregate { argument: Some(first), .. } => {
                self.resolve(first)
            }
            _ => Vec::new(),
        }
    }
}

/// The type of a column or literal that an expression's values come from, and a literal's value.
type Origin<'a> = (Type, Option<&'a Value>);
