//! Puts a part of the query that only supplies values into a table.
//!
//! A bug in `IS NULL` needs a NULL, which an outer join or a function may be there to make. No step that takes
//! something away gets rid of those, so one bug would keep as many forms as there are ways to a NULL.

use tqs_common::any_condition;
use tqs_common::ast::*;
use tqs_common::case::Case;
use tqs_common::cause;
use tqs_common::database::{Column, Database, Table};
use tqs_common::feature::{self, Feature};
use tqs_common::rewrite;
use tqs_common::types::{TextKind, Type};
use tqs_common::value::{Row, Value};

use super::edit::{self, Edit, Part};
use super::{Reducer, weight};

/// A new table or column has no more rows than this.
const FEW_ROWS: usize = 8;

impl Reducer<'_> {
    pub(super) fn tabulate(&mut self) -> bool {
        let old = self.case.clone();
        let Some(truth) = self.judge.truth(&old.database, &old.query) else { return false };
        let mut nodes = Vec::new();
        Node::Query(&old.query).walk(&mut |node| nodes.push(node));
        for (position, node) in nodes.iter().enumerate() {
            let tabulated = match *node {
                _ if self.judge.is_out_of_time() => break,
                Node::Source(source) => self.as_table(source),
                Node::Expr(expr) => self.as_column(expr, nodes.iter().any(|parent| is_operand_of(*parent, expr))),
                Node::Query(_) | Node::Select(_) => None,
            };
            let Some((database, edit)) = tabulated else { continue };
            let case = Case { database, query: edit::apply(&old.query, position, edit), ..old.clone() };
            if weight::of(&case.query) < weight::of(&old.query)
                && rewrite::is_supported(&self.dialect, &case.query)
                && self.judge.truth(&case.database, &case.query).is_some_and(|same| same.rows == truth.rows)
                && self.attempt_with_its_types(case)
            {
                return true;
            }
        }
        false
    }

    /// That a function gave text shows only once a column holds it, so the traits of that are not new.
    fn attempt_with_its_types(&mut self, case: Case) -> bool {
        let calls = |case: &Case| feature::of_query(&case.query).has(Feature::Call);
        let traits = self.traits.clone();
        if calls(self.case) && !calls(&case) {
            self.traits
                .extend(cause::traits_among([Feature::TextAgainstNumber, Feature::ComparedText].into_iter().collect()));
        }
        let is_accepted = self.attempt(case);
        if !is_accepted {
            self.traits = traits;
        }
        is_accepted
    }

    /// A join or a derived table, as a table of the columns that are read from outside it.
    fn as_table(&mut self, source: &Source) -> Option<(Database, Edit)> {
        let (root, inside, aliases) = (Node::Query(&self.case.query), Node::Source(source), source.aliases());
        if matches!(source, Source::Table { .. }) || !inside.outer_columns().is_empty() {
            return None;
        }
        let uses = |node: Node, column: &ColumnRef| node.columns().iter().filter(|it| *it == column).count();
        let mut read = root.columns();
        read.retain(|column| aliases.contains(&column.alias) && uses(root, column) > uses(inside, column));
        read.sort();
        read.dedup();
        let alias = root.unused_alias();
        let items = read.iter().copied().map(Expr::Column).chain(read.is_empty().then(|| Expr::int(1))).collect();
        let (types, rows) = self.evaluate(items, Some(source.clone()))?;
        let mut database = self.case.database.clone();
        let columns = (types.iter().enumerate())
            .map(|(at, ty)| column_for(&database, at, *ty, &rows.iter().map(|row| &row[at]).collect::<Vec<_>>()));
        let (columns, table) = (columns.collect::<Option<_>>()?, database.tables.len());
        let name = unused_name(0, |name| database.tables.iter().any(|table| table.name == name));
        database.tables.push(Table { name, columns, rows, ..Table::default() });
        let substitutes = read.into_iter().enumerate().map(|(at, old)| (old, Expr::column(alias, at))).collect();
        Some((database, Edit { part: Part::Source(Source::Table { alias, table }), substitutes }))
    }

    /// An expression of one table's columns, as one more of them; or of none, as a literal.
    fn as_column(&mut self, expr: &Expr, is_operand: bool) -> Option<(Database, Edit)> {
        if matches!(expr, Expr::Column(_) | Expr::Literal(_) | Expr::Bool(_)) || expr.has_aggregate() {
            return None;
        }
        let (read, mut database) = (Node::Expr(expr).outer_columns(), self.case.database.clone());
        let Some(first) = read.first() else {
            let value = self.evaluate(vec![expr.clone()], None)?.1.pop()?.pop()?;
            return Type::INT.holds(&value).then(|| (database, Part::Expr(Expr::Literal(value)).into()));
        };
        let source = Node::Query(&self.case.query).declared().into_iter().find(|it| it.alias() == Some(first.alias))?;
        let &Source::Table { alias, table } = source else { return None };
        if read.iter().any(|column| column.alias != alias) {
            return None;
        }
        let items = read.iter().copied().map(Expr::Column).chain([expr.clone()]).collect();
        let (types, rows) = self.evaluate(items, Some(Source::Table { alias, table }))?;
        let value = |row: &Row| {
            let has_its_arguments = |it: &&Row| read.iter().zip(*it).all(|(read, value)| row[read.column] == *value);
            rows.iter().find(has_its_arguments)?.last()
        };
        let values: Vec<&Value> = database.tables[table].rows.iter().map(value).collect::<Option<_>>()?;
        let column = column_for(&database, 0, *types.last()?, &values)?;
        let table = &mut database.tables[table];
        let mut new = Expr::column(alias, table.columns.len());
        if matches!(expr, any_condition!()) && !is_operand {
            new = Expr::compare(Comparison::Eq, new, Expr::int(1));
        }
        table.columns.push(column);
        table.rows.iter_mut().zip(values).for_each(|(row, value)| row.push(value.clone()));
        Some((database, Part::Expr(new).into()))
    }

    fn evaluate(&mut self, items: Vec<Expr>, from: Option<Source>) -> Option<(Vec<Type>, Vec<Row>)> {
        let truth = self.judge.truth(&self.case.database, &Select { items, from, ..Select::default() }.into())?;
        (truth.rows.len() <= FEW_ROWS).then_some((truth.types, truth.rows))
    }
}

/// Whether a value can stand in its place, where no condition is wanted.
fn is_operand_of(parent: Node, expr: &Expr) -> bool {
    let mut is_child = false;
    parent.for_children(&mut |child| is_child |= matches!(child, Node::Expr(it) if std::ptr::eq(it, expr)));
    is_child && matches!(parent, Node::Expr(Expr::Compare(..) | Expr::Is { test: Test::Null, .. } | Expr::In { .. }))
}

/// An engine might store a function's value otherwise than the oracle does, and be blamed for it. So only values
/// that this type holds already, small integers and plain words get a column. `earlier` new ones have names too.
fn column_for(database: &Database, earlier: usize, own: Type, values: &[&Value]) -> Option<Column> {
    let is_stored = |value: &&Value| {
        database.tables.iter().any(|table| {
            let has = |row: &Row| row.iter().zip(&table.columns).any(|(cell, it)| it.ty == own && cell == *value);
            table.rows.iter().any(has)
        })
    };
    let is_word = |value: &&Value| matches!(value, Value::Text(text) if text.len() <= 20 && text.chars().all(|c| c.is_ascii_alphanumeric()));
    let present = || values.iter().copied().filter(|value| !value.is_null());
    let ty = match () {
        _ if present().next().is_some() && present().all(|value| is_stored(&value)) => own,
        _ if present().all(|value| Type::INT.holds(value)) => Type::INT,
        _ if present().all(|value| is_word(&value)) => Type::Text { kind: TextKind::Varchar(20), collation: None },
        _ => return None,
    };
    let is_taken = |name: &str| database.tables.iter().flat_map(|table| &table.columns).any(|it| it.name == name);
    Some(Column { name: unused_name(earlier, is_taken), ty, not_null: false })
}

fn unused_name(skipped: usize, is_taken: impl Fn(&str) -> bool) -> String {
    (0..).map(|number| format!("new{number}")).filter(|name| !is_taken(name)).nth(skipped).unwrap_or_default()
}
