//! When one script is only a more elaborate form of another.
//!
//! Reduction stops at a script from which nothing can be taken, and one bug has many of those: a derived table that
//! must not be merged may be grouped, or a union. So a finding also covers a script that has all that its own has,
//! if the same changes cure both. Whether rows are missing or extra is no evidence: that follows from the select list.

use std::collections::BTreeSet;

use crate::ast::{Expr, Node, Query, Source};
use crate::case::Case;
use crate::control::Control;
use crate::feature::{self, Feature};
use crate::finding::{Finding, Kind};

/// Features that stand in for each other, under the name of the first.
const ROLES: [&[Feature]; 3] = {
    use Feature::*;
    [&[IsNull, IsTruth], &[InList, InSubquery], &[Arithmetic, Case, Coalesce, NullIf, Cast]]
};
/// Features that reduction leaves by chance, or that only say again what others do.
const UNTELLING: &[Feature] = {
    use Feature::*;
    &[
        LeftJoin,
        RightJoin,
        InnerJoin,
        CrossJoin,
        NestedJoin,
        FullJoinOnAnything,
        Semi,
        Anti,
        Membership,
        NegatedSubquery,
        ScalarSubquery,
        CorrelatedSubquery,
        CorrelatedOn,
        SubqueryInOn,
        ConstantColumn,
        Inequality,
        Not,
        Distinct,
        GroupBy,
        Aggregate,
        Union,
        UnionDistinct,
        OrderBy,
        Limit,
        BoolColumn,
        DecimalColumn,
        FloatColumn,
        TextColumn,
        DateColumn,
        ComparedFractions,
        Collate,
        PrimaryKey,
        CompositeIndex,
        NotNull,
        EmptyTable,
        Analyze,
        ForeignKey,
    ]
};

/// What a script is made of, in terms that its other forms share.
pub fn shape(case: &Case) -> BTreeSet<String> {
    let role = |feature: Feature| ROLES.iter().find(|role| role.contains(&feature)).map_or(feature, |role| role[0]);
    let features = feature::of(&case.database, &case.query);
    let mut names: Vec<&str> = features.iter().filter(|it| !UNTELLING.contains(it)).map(|it| role(it).key()).collect();
    let needs_all_rows = |query: &Query| {
        !query.unions.is_empty() || query.limit.is_some() || query.select.distinct || query.select.is_grouped()
    };
    let is_computed = |item: &Expr| !matches!(item, Expr::Column(_));
    Node::Query(&case.query).walk(&mut |node| match node {
        Node::Query(query) if needs_all_rows(query) => {
            names.push(if std::ptr::eq(query, &case.query) { "grouping" } else { "inner-grouping" });
        }
        Node::Select(select) if select.filter.is_some() => names.push("where"),
        Node::Source(Source::Derived { query, .. })
            if !needs_all_rows(query) && query.select.items.iter().any(is_computed) =>
        {
            names.push("computed-column");
        }
        _ => {}
    });
    names.extend(super::extent(&case.query).contains(&super::EXTENTS[0][1]).then_some("outer-joins"));
    names.into_iter().map(String::from).collect()
}

/// Whether `other` belongs under `finding`. Only a confirmed and reduced script covers any.
pub fn covers(finding: &Finding, other: &Finding) -> bool {
    let is_settled = |it: &Finding| it.confirmed && it.reduced;
    is_settled(finding) && (is_settled(other) && finding.cause.is_same(&other.cause) || is_plainer_form(finding, other))
}

fn is_plainer_form(plain: &Finding, other: &Finding) -> bool {
    let (a, b) = (&plain.cause, &other.cause);
    matches!(plain.kind, Kind::WrongResult | Kind::PlanMismatch)
        && !plain.shape.is_empty()
        && plain.shape.is_subset(&other.shape)
        && (plain.kind, &a.enablers, &a.mechanisms) == (other.kind, &b.enablers, &b.mechanisms)
        && !a.differs_in_baseline(b)
        && (a.has_features() || cured_by(plain) == cured_by(other))
        // That nothing cures either is no sign that they are one bug.
        && (a.has_features() || !cured_by(plain).is_empty() || plain.shape == other.shape)
}

/// Another order of joins or another index cures much by chance.
fn cured_by(finding: &Finding) -> BTreeSet<&str> {
    let by_chance = [Control::FixedOrder.label(), Control::ForceIndex { alias: 0, index: String::new() }.label()];
    finding.cures.iter().filter(|cure| !by_chance.contains(cure)).filter_map(|cure| cure.split('=').next()).collect()
}

/// Of several findings that cover a script, it goes to the one for which this is least.
pub fn remoteness(finding: &Finding, other: &Finding) -> impl Ord + use<> {
    let differences = finding.shape.symmetric_difference(&other.shape).count();
    (!finding.cause.is_same(&other.cause), differences, finding.cause.distance(&other.cause))
}
