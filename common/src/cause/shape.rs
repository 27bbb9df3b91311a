//! What a script is made of, in terms that its other forms share.

use std::collections::BTreeSet;

use crate::ast::{Comparison, Expr, Node, Query, Source, Test};
use crate::case::Case;
use crate::feature::{self, Feature, Features};

const AND: &str = "and";
const CONSTANT: &str = "constant";
const FILTER: &str = "filter";
const GROUPING: &str = "grouping";
const OUTER_ON: &str = "outer-on";
const TWO_INDEXES: &str = "two-indexes";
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
    shape.extend(case.database.tables.iter().any(|table| table.indexes.len() > 1).then(|| TWO_INDEXES.into()));
    shape
}

/// Of a query alone, which can be told before its tables are reduced.
pub(super) fn of_query(query: &Query) -> BTreeSet<String> {
    named(query, feature::of_query(query))
}

/// How much a part of a shape says of where a bug is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    /// One form of a bug has it, and the next does not.
    Incidental,
    Index,
    Structure,
    /// Values other than integers are compared.
    Types,
    Rare,
}

pub(super) fn weight(name: &str) -> Weight {
    use Feature::*;
    let is_among = |features: &[Feature]| features.iter().any(|feature| feature.key() == name);
    match name {
        CONSTANT | FILTER | GROUPING | OUTER_ON | TWO_TABLES | TWO_INDEXES | AND | BARRIER => Weight::Incidental,
        _ if is_among(&[UniqueIndex, Coalesce, Aggregate, Arithmetic, ConditionAsValue]) => Weight::Incidental,
        _ if is_among(&[Index]) => Weight::Index,
        _ if is_among(&[OuterJoin, DerivedTable, Subquery]) => Weight::Structure,
        _ if is_among(&[TextAgainstNumber, MixedNumbers, NegativeZero, ComparedText, ComparedDates]) => Weight::Types,
        _ => Weight::Rare,
    }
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
            Node::Expr(Expr::And(_)) => AND,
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
