//! Rewrites that keep a query's meaning and hide one kind of thing from the optimiser.
//!
//! Which of them put a failure right says where its cause is, even on an engine with no switches to turn off.

use std::collections::BTreeMap;

use tqs_common::any_clause;
use tqs_common::ast::*;
use tqs_common::case::Case;
use tqs_common::database::{Column, Table};
use tqs_common::rewrite;
use tqs_common::types::Type;
use tqs_common::value::Value;

use super::Lab;
use crate::verdict::{Failure, Verdict};

/// More rows than any reduced script has. An optimiser cannot know that, and leaves what is under it alone.
const FENCE: Limit = Limit { count: 100_000, offset: 0 };

type Disguise = fn(&mut Case);

const DISGUISES: [(&str, Disguise); 8] = [
    ("constants", constants),
    ("filters", filters),
    ("outer-conditions", outer_conditions),
    ("tested-columns", tested_columns),
    ("results", results),
    ("tables", tables),
    ("derived-tables", derived_tables),
    ("subqueries", subqueries),
];

impl Lab {
    /// For each disguise that changes the case and can be run, whether it gives the right rows.
    pub(super) fn disguises(&mut self, case: &Case, stop: &dyn Fn() -> bool) -> BTreeMap<String, bool> {
        let mut outcomes = BTreeMap::new();
        for (name, disguise) in DISGUISES {
            let mut disguised = case.clone();
            disguise(&mut disguised);
            if disguised == *case || !rewrite::is_supported(&self.session.dialect, &disguised.query) {
                continue;
            }
            match self.try_case(&disguised, stop) {
                Verdict::Right => _ = outcomes.insert(name.into(), true),
                Verdict::Wrong(Failure::Rows { .. }) => _ = outcomes.insert(name.into(), false),
                Verdict::Wrong(failure @ Failure::Engine(_)) => self.note_stray(&disguised, failure),
                Verdict::Unverified(_) => {}
            }
        }
        outcomes
    }
}

/// Children first, so that what `change` adds is not changed again.
fn bottom_up(mut node: NodeMut, change: &mut impl FnMut(NodeMut)) {
    node.reborrow().for_children(&mut |child| bottom_up(child, change));
    change(node);
}

/// Each small integer and truth value is read from a table.
fn constants(case: &mut Case) {
    let (table, mut alias) = (case.database.tables.len(), Node::Query(&case.query).unused_alias());
    let mut row: Vec<Value> = Vec::new();
    let mut read = |value: &Value| {
        row.extend((!row.contains(value)).then(|| value.clone()));
        let item = Expr::column(alias, row.iter().position(|it| it == value).unwrap_or(0));
        let select = Select { from: Some(Source::Table { alias, table }), ..Select::row(vec![item]) };
        alias += 1;
        Expr::Scalar(Box::new(select.into()))
    };
    bottom_up(NodeMut::Query(&mut case.query), &mut |node| {
        let NodeMut::Expr(expr) = node else { return };
        match expr {
            Expr::Literal(value) if !value.is_null() && Type::INT.holds(value) => *expr = read(value),
            Expr::Bool(truth) => {
                let comparison = if *truth { Comparison::Eq } else { Comparison::Ne };
                *expr = Expr::compare(comparison, read(&Value::int(1)), read(&Value::int(1)));
            }
            _ => {}
        }
    });
    let columns = (0..row.len()).map(|at| Column { name: format!("k{at}"), ty: Type::INT, not_null: false }).collect();
    let constants = Table { name: "constants".into(), columns, rows: vec![row], ..Table::default() };
    case.database.tables.extend((!constants.columns.is_empty()).then_some(constants));
}

/// Each WHERE, HAVING and ON, with whether it is an outer join's.
fn each_condition(case: &mut Case, mut change: impl FnMut(&mut Expr, bool)) {
    bottom_up(NodeMut::Query(&mut case.query), &mut |node| match node {
        NodeMut::Select(select) => select.filter.iter_mut().chain(&mut select.having).for_each(|it| change(it, false)),
        NodeMut::Source(Source::Join(join)) => join.on.iter_mut().for_each(|on| change(on, join.kind.is_outer())),
        NodeMut::Query(_) | NodeMut::Source(_) | NodeMut::Expr(_) => {}
    });
}

fn under_case(condition: &mut Expr) {
    let branches = vec![(condition.clone(), Expr::int(1))];
    *condition = Expr::compare(Comparison::Eq, Expr::Case { branches, otherwise: None }, Expr::int(1));
}

fn filters(case: &mut Case) {
    each_condition(case, |condition, is_outer| _ = (!is_outer).then(|| under_case(condition)));
}

fn outer_conditions(case: &mut Case) {
    each_condition(case, |condition, is_outer| _ = is_outer.then(|| under_case(condition)));
}

/// Puts each column outside its subqueries under COALESCE.
fn compute_columns(expr: &mut Expr) {
    match expr {
        Expr::Column(_) => *expr = Expr::Coalesce(vec![expr.clone(); 2]),
        _ => NodeMut::Expr(expr).for_children(&mut |child| {
            if let NodeMut::Expr(child) = child {
                compute_columns(child);
            }
        }),
    }
}

fn tested_columns(case: &mut Case) {
    each_condition(case, |condition, _| compute_columns(condition));
}

/// What is selected, grouped, aggregated and sorted by.
fn results(case: &mut Case) {
    bottom_up(NodeMut::Query(&mut case.query), &mut |node| match node {
        NodeMut::Select(select) if select.operation().is_none() => {
            let is_a_value = |it: &&mut Expr| !matches!(it, any_clause!()) || it.is_unselected();
            select.items.iter_mut().chain(&mut select.group_by).filter(is_a_value).for_each(compute_columns);
        }
        _ => {}
    });
}

/// Puts `source`, which has `width` columns, in a derived table that cannot be merged and takes over its alias.
fn fence_in(source: &mut Source, width: usize, fresh: &mut Alias) {
    let (Source::Table { alias, .. } | Source::Derived { alias, .. }) = source else { return };
    let outer = std::mem::replace(alias, *fresh);
    let items = (0..width).map(|column| Expr::column(*fresh, column)).collect();
    let select = Select { from: Some(source.take()), ..Select::row(items) };
    let query = Box::new(Query { limit: Some(FENCE), ..select.into() });
    *source = Source::Derived { alias: outer, form: Form::Inline, query };
    *fresh += 1;
}

fn tables(Case { database, query, .. }: &mut Case) {
    let mut fresh = Node::Query(query).unused_alias();
    bottom_up(NodeMut::Query(query), &mut |node| {
        if let NodeMut::Source(source) = node
            && let Source::Table { table, .. } = *source
        {
            fence_in(source, database.tables[table].columns.len(), &mut fresh);
        }
    });
}

fn derived_tables(case: &mut Case) {
    let mut fresh = Node::Query(&case.query).unused_alias();
    bottom_up(NodeMut::Query(&mut case.query), &mut |node| {
        if let NodeMut::Source(source) = node
            && !source.is_lateral()
            && let Source::Derived { query, .. } = source
        {
            let width = query.width();
            fence_in(source, width, &mut fresh);
        }
    });
}

fn subqueries(case: &mut Case) {
    let mut fresh = Node::Query(&case.query).unused_alias();
    bottom_up(NodeMut::Query(&mut case.query), &mut |node| {
        let NodeMut::Expr(expr) = node else { return };
        NodeMut::Expr(expr).for_children(&mut |child| {
            if let NodeMut::Query(query) = child {
                let fenced = Query { limit: query.limit.or(Some(FENCE)), ..query.clone() };
                *query = Select::all_of(fresh, Form::Inline, fenced).into();
                fresh += 1;
            }
        });
    });
}

#[cfg(test)]
mod tests {
    use tqs_common::parse;

    use super::*;
    use crate::engine::Target;
    use crate::oracle;

    #[test]
    fn every_disguise_keeps_the_meaning_and_runs() {
        let mut lab = Lab::new(Target::parse("sqlite::memory:").unwrap().connect().unwrap());
        let dialect = lab.session.dialect;
        let script = "CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 2), (2, NULL), (3, 1);
            SELECT x.a, COUNT(d.b) FROM t AS x LEFT JOIN (SELECT y.a, y.b FROM t AS y) AS d ON d.a = x.b AND TRUE
            WHERE x.a IN (SELECT z.a FROM t AS z WHERE z.a < 3) GROUP BY x.a;";
        let case = parse::script(&dialect, script).unwrap().case;
        let rows = |case: &Case| oracle::truth(&dialect, &case.database, &case.query).unwrap().rows;
        for (name, disguise) in DISGUISES {
            let mut disguised = case.clone();
            disguise(&mut disguised);
            assert_eq!(rows(&disguised), rows(&case), "{name}");
        }
        assert_eq!(lab.disguises(&case, &|| false), DISGUISES.map(|(name, _)| (name.to_owned(), true)).into());
    }
}
