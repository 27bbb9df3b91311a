//! The ways in which a case differs from an inner equi-join of INT columns in tables with no index.

use std::collections::BTreeSet;

use crate::ast::*;
use crate::case::Case;
use crate::database::Database;
use crate::feature::{self, Feature, Features};

/// Each comes from one or more features: see `feature::list`.
pub type Traits = BTreeSet<&'static str>;

pub(super) const OUTER_JOIN: &str = "outer join";
/// Any of hundreds, so it says less than the types that are compared, yet a bug that needs none is another.
pub(super) const FUNCTION: &str = "function";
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
    "UPDATE or DELETE",
    "INSERT",
    "WITH RECURSIVE",
    "grouping sets",
    "window",
    "INTERSECT or EXCEPT",
    "read twice",
    "table function",
    "LATERAL",
    "HAVING",
    "LIMIT",
    "LIKE",
    "USING",
    "partitions",
    "generated column",
    "partial or expression index",
    "other storage",
    "borrowed type",
    "negative zero",
    "text against a number",
    "mixed number types",
    "text",
    "dates",
    FUNCTION,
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
    "partitions",
    "generated column",
    "partial or expression index",
    "other storage",
    "borrowed type",
    "negative zero",
    "index",
    "unique index",
    "text",
    "dates",
    "fractional type",
    "mixed number types",
    "text against a number",
];

/// Those of them that many tables have.
pub(super) const OFTEN_BY_CHANCE: &[&str] = &[
    "index",
    "unique index",
    "fractional type",
    "partitions",
    "generated column",
    "partial or expression index",
    "other storage",
];

pub fn traits(case: &Case) -> Traits {
    traits_of(&case.database, &case.query)
}

pub fn traits_of(database: &Database, query: &Query) -> Traits {
    traits_among(feature::of(database, query))
}

pub fn traits_among(features: Features) -> Traits {
    features.iter().flat_map(Feature::traits).copied().collect()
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
