//! What a script is made of, in terms that its other forms share.

use std::collections::BTreeSet;

use crate::ast::{Comparison, Expr, Node, Query, Source, Test};
use crate::case::Case;
use crate::feature::{self, Feature, Features};

const CONSTANT: &str = "constant";
const FILTER: &str = "filter";
const GROUPING: &str = "grouping";
const OUTER_ON: &str = "outer-on";
const TWO_TABLES: &str = "two-tables";
/// A query inside another that cannot be merged into it.
const BARRIER: &str = "inner-grouping";

/// Features that stand in for each other, under the name of the first.
const ROLES: [&[Feature]; 4] = {
    use Feature::*;
    [&[Coalesce, IsTruth, Case, NullIf], &[InList, InSubquery], &[Arithmetic, Cast], &[TextAgainstNumber, OpaqueColumn]]
};
/// Engines work these out apart from the rest of the query, as they do a grouped derived table.
const BARRIERS: [Feature; 3] = [Feature::Fromless, Feature::Values, Feature::Window];
/// A feature counts if it has traits, but for these, which reduction leaves by chance or which others say again.
const UNTELLING: &[Feature] = {
    use Feature::*;
    &[NegatedSubquery, ScalarSubquery, ConstantColumn, Distinct, GroupBy, Union, Limit, ComparedFractions, ManyTables]
};
/// These count without traits.
const TELLING: &[Feature] = {
    use Feature::*;
    &[InList, IsTruth, Xor, CorrelatedDerived, SubqueryInOuterOn, UnsignedColumn, CollatedIndex, LargeTable]
};

/// Of its query and its tables.
pub fn shape(case: &Case) -> BTreeSet<String> {
    let mut shape = named(&case.query, feature::of(&case.database, &case.query));
    shape.extend(case.database.tables.iter().any(|table| table.indexes.len() > 1).then(|| "two-indexes".into()));
    shape
}

/// Of a query alone, which can be told before its tables are reduced.
pub(super) fn of_query(query: &Query) -> BTreeSet<String> {
    named(query, feature::of_query(query))
}

/// Whether it has only what most queries have, and so says little of where a bug is.
pub(super) fn is_commonplace(shape: &BTreeSet<String>) -> bool {
    let features = [Feature::DerivedTable, Feature::Index, Feature::OuterJoin].map(Feature::key);
    shape
        .iter()
        .map(String::as_str)
        .all(|name| features.contains(&name) || [CONSTANT, FILTER, GROUPING, TWO_TABLES].contains(&name))
}

/// Reduction can do without these unless the bug needs them.
pub(super) fn essentials() -> impl Iterator<Item = &'static str> {
    use Feature::*;
    [FullJoin, NullSafeEq, Subquery, Lateral, Aggregate, Call].map(Feature::key).into_iter().chain([OUTER_ON])
}

fn named(root: &Query, features: Features) -> BTreeSet<String> {
    let role = |feature: Feature| ROLES.iter().find(|role| role.contains(&feature)).map_or(feature, |role| role[0]);
    let name = |feature: Feature| if BARRIERS.contains(&feature) { BARRIER } else { role(feature).key() };
    let counts = |it: &Feature| TELLING.contains(it) || !it.traits().is_empty() && !UNTELLING.contains(it);
    let mut names: Vec<&str> = features.iter().filter(counts).map(name).collect();
    let needs_all_rows = |query: &Query| {
        !query.unions.is_empty() || query.limit.is_some() || query.select.distinct || query.select.is_grouped()
    };
    Node::Query(root).walk(&mut |node| {
        names.push(match node {
            Node::Query(query) if needs_all_rows(query) && std::ptr::eq(query, root) => GROUPING,
            Node::Query(query) if needs_all_rows(query) => BARRIER,
            Node::Select(select) if select.filter.is_some() => FILTER,
            Node::Source(Source::Join(join)) if join.kind.is_inner() && join.on.is_some() => FILTER,
            Node::Source(Source::Join(join)) if join.kind.is_outer() && !matches!(join.on, Some(Expr::Bool(_))) => {
                OUTER_ON
            }
            Node::Expr(Expr::And(_)) => "and",
            Node::Expr(Expr::Or(parts)) if equate_one_column(parts) => Feature::InList.key(),
            Node::Expr(Expr::Or(_)) => Feature::Or.key(),
            // IS NOT NULL rejects a NULL, as any comparison does.
            Node::Expr(Expr::Is { test: Test::Null, negated: false, .. }) => Feature::Coalesce.key(),
            Node::Expr(Expr::Compare(_, a, b)) if [a, b].iter().any(|it| matches!(***it, Expr::Literal(_))) => CONSTANT,
            _ => return,
        })
    });
    names.extend((features.has(Feature::Join) || Node::Query(root).table_references() > 1).then_some(TWO_TABLES));
    names.extend(super::extent(root).contains(&super::EXTENTS[0][1]).then_some("outer-joins"));
    names.into_iter().map(String::from).collect()
}

/// Engines read such alternatives as a list.
fn equate_one_column(alternatives: &[Expr]) -> bool {
    let equates = |alternative: &Expr, column: &Expr| matches!(alternative, Expr::Compare(Comparison::Eq, left, right) if **left == *column || **right == *column);
    let mut columns = alternatives.iter().take(1).flat_map(|first| Node::Expr(first).columns()).map(Expr::Column);
    columns.any(|column| alternatives.iter().all(|alternative| equates(alternative, &column)))
}
