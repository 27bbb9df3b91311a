//! Which optional features a query needs.

use crate::ast::*;
use crate::dialect::{Dialect, Feature, Features};

/// Whether the query can be rendered for the dialect as it is.
pub fn is_supported(dialect: &Dialect, query: &Query) -> bool {
    features_used(query).iter().all(|feature| dialect.has(feature))
}

pub fn features_used(query: &Query) -> Features {
    let mut features = Features::default();
    let mut note = |used: bool, feature| {
        if used {
            features.insert(feature);
        }
    };
    let is_correlated = |query: &Query| !Node::Query(query).outer_columns().is_empty();
    Node::Query(query).walk(&mut |node| match node {
        Node::Query(query) => note(!query.unions.is_empty(), Feature::Union),
        Node::Source(Source::Derived { form, query, .. }) => match form {
            Form::Inline => note(is_correlated(query), Feature::CorrelatedDerived),
            Form::Cte => note(true, Feature::Cte),
            Form::View => note(true, Feature::View),
            Form::Lateral => note(true, Feature::Lateral),
        },
        Node::Source(source @ Source::Join(join)) => {
            note(join.kind == JoinKind::Right, Feature::RightJoin);
            note(join.kind == JoinKind::Full, Feature::FullJoin);
            note(join.kind == JoinKind::Full && !has_equality(join), Feature::FullJoinOnAnything);
            note(join.kind.is_filter(), Feature::SemiJoin);
            note(matches!(join.right, Source::Join(_)), Feature::NestedJoin);
            note(join.using, Feature::Using);
            if let Some(on) = &join.on {
                let has_subquery = Node::Expr(on).any(|node| matches!(node, Node::Query(_)));
                note(
                    has_subquery,
                    if join.kind.is_inner() { Feature::SubqueryInOn } else { Feature::SubqueryInOuterOn },
                );
                let is_lateral = matches!(join.right, Source::Derived { form: Form::Lateral, .. });
                note(is_lateral && join.kind == JoinKind::Left && *on != Expr::Bool(true), Feature::LateralOuter);
                let declared = Node::Source(source).declared();
                let is_outer = |column: &ColumnRef| !declared.iter().any(|leaf| leaf.alias() == Some(column.alias));
                note(Node::Expr(on).columns().iter().any(is_outer), Feature::CorrelatedOn);
            }
        }
        Node::Expr(expr) => {
            note(expr.subquery().is_some_and(is_correlated), Feature::CorrelatedSubquery);
            match expr {
                Expr::Scalar(_) => note(true, Feature::ScalarSubquery),
                Expr::Quantified { .. } => note(true, Feature::Quantified),
                Expr::In { row, .. } => note(row.len() > 1, Feature::RowIn),
                Expr::CompareRows(..) => note(true, Feature::RowComparison),
                Expr::Compare(Comparison::NullSafeEq, ..) => note(true, Feature::NullSafeEq),
                Expr::Is { test, .. } => note(*test != Test::Null, Feature::IsTruth),
                Expr::Cast(..) => note(true, Feature::Cast),
                _ => {}
            }
        }
        _ => {}
    });
    features
}

/// Whether ON equates a column of one side with a column of the other.
pub(super) fn has_equality(join: &Join) -> bool {
    let (left, right) = (join.left.aliases(), join.right.aliases());
    let spans = |a: ColumnRef, b: ColumnRef| left.contains(&a.alias) && right.contains(&b.alias);
    let conjuncts = join.on.iter().flat_map(Expr::conjuncts);
    conjuncts.filter_map(Expr::equated_columns).any(|(a, b)| spans(a, b) || spans(b, a))
}
