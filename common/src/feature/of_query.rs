//! The features that a query's text shows.

#![deny(clippy::wildcard_enum_match_arm)]

use super::{Feature, Features};
use crate::ast::*;

pub fn of_query(query: &Query) -> Features {
    let (root, mut found) = (Node::Query(query), Features::default());
    root.walk(&mut |node| match node {
        Node::Query(query) => {
            found.note(!query.unions.is_empty(), Feature::Union);
            found.note(query.unions.iter().any(|union| !union.all), Feature::UnionDistinct);
            found.note(!query.order.is_empty(), Feature::OrderBy);
            found.note(query.limit.is_some(), Feature::Limit);
        }
        Node::Select(select) => note_select(&mut found, select),
        Node::Source(Source::Table { .. }) => {}
        Node::Source(Source::Derived { alias, form, query }) => {
            found.insert(Feature::DerivedTable);
            found.note(has_constant_column(root, *alias, query), Feature::ConstantColumn);
            match form {
                Form::Inline => found.note(is_correlated(query), Feature::CorrelatedDerived),
                Form::Cte => found.insert(Feature::Cte),
                Form::View => found.insert(Feature::View),
                Form::Lateral => found.insert(Feature::Lateral),
            }
        }
        Node::Source(source @ Source::Join(join)) => note_join(&mut found, source, join),
        Node::Expr(expr) => note_expr(&mut found, expr),
    });
    found.note(root.table_references() > 2, Feature::ManyTables);
    found
}

fn note_select(found: &mut Features, select: &Select) {
    found.note(select.distinct, Feature::Distinct);
    found.note(!select.group_by.is_empty(), Feature::GroupBy);
    found.note(select.having.is_some(), Feature::Having);
    let is_membership = |node| matches!(node, Node::Expr(expr) if is_membership(expr));
    found.note(select.items.iter().any(|item| Node::Expr(item).any(is_membership)), Feature::SelectedMembership);
    for conjunct in select.filter.iter().flat_map(Expr::conjuncts) {
        let is_not_exists = matches!(conjunct, Expr::Not(operand) if matches!(**operand, Expr::Exists(_)));
        found.note(matches!(conjunct, Expr::Exists(_) | Expr::In { negated: false, .. }), Feature::Semi);
        found.note(is_not_exists || matches!(conjunct, Expr::In { negated: true, .. }), Feature::Anti);
    }
}

fn note_join(found: &mut Features, source: &Source, join: &Join) {
    found.insert(Feature::Join);
    found.insert(join.kind.feature());
    found.note(join.kind.is_outer(), Feature::OuterJoin);
    found.note(join.kind.is_outer() && !has_equality(join), Feature::OuterJoinOnAnything);
    found.note(join.kind == JoinKind::Full && !has_equality(join), Feature::FullJoinOnAnything);
    found.note(join.kind.is_filter(), Feature::SemiJoin);
    found.note(join.kind == JoinKind::Anti, Feature::NegatedSubquery);
    found.note(matches!(join.right, Source::Join(_)), Feature::NestedJoin);
    found.note(join.using, Feature::Using);
    let has_subquery = |node: Node| node.any(|node| matches!(node, Node::Expr(expr) if expr.subquery().is_some()));
    for (is_padded, side) in [(join.kind.pads_left(), &join.left), (join.kind.pads_right(), &join.right)] {
        found.note(is_padded && has_subquery(Node::Source(side)), Feature::PaddedSubquery);
    }
    let Some(on) = &join.on else { return };
    if has_subquery(Node::Expr(on)) {
        found.insert(if join.kind.is_inner() { Feature::SubqueryInOn } else { Feature::SubqueryInOuterOn });
        found.note(join.kind.is_outer(), Feature::PaddedSubquery);
        let correlates = |node| matches!(node, Node::Expr(expr) if expr.subquery().is_some_and(is_correlated));
        found.note(Node::Expr(on).any(correlates), Feature::CorrelatedInOn);
    }
    let is_lateral = matches!(join.right, Source::Derived { form: Form::Lateral, .. });
    found.note(is_lateral && join.kind == JoinKind::Left && *on != Expr::Bool(true), Feature::LateralOuter);
    let is_declared =
        |alias| Node::Source(source).any(|node| matches!(node, Node::Source(leaf) if leaf.alias() == Some(alias)));
    let is_outer = |node| matches!(node, Node::Expr(Expr::Column(column)) if !is_declared(column.alias));
    found.note(Node::Expr(on).any(is_outer), Feature::CorrelatedOn);
}

fn note_expr(found: &mut Features, expr: &Expr) {
    if let Some(query) = expr.subquery() {
        found.insert(Feature::Subquery);
        found.note(is_membership(expr), Feature::Membership);
        if is_correlated(query) {
            found.insert(Feature::CorrelatedSubquery);
            found.note(matches!(expr, Expr::In { .. } | Expr::Quantified { .. }), Feature::CorrelatedIn);
            found.note(!query.order.is_empty(), Feature::CorrelatedOrder);
            found.note(query.select.distinct || !query.unions.is_empty(), Feature::CorrelatedDistinct);
        }
    }
    match expr {
        Expr::Column(_) | Expr::Literal(_) | Expr::Bool(_) | Expr::And(_) | Expr::Compare(Comparison::Eq, ..) => {}
        Expr::Compare(Comparison::NullSafeEq, ..) => found.insert(Feature::NullSafeEq),
        Expr::Compare(..) => found.insert(Feature::Inequality),
        Expr::CompareRows(..) => found.insert(Feature::RowComparison),
        Expr::Or(_) => found.insert(Feature::Or),
        Expr::Xor(..) => found.insert(Feature::Xor),
        Expr::Not(operand) => {
            found.insert(Feature::Not);
            found.note(operand.subquery().is_some(), Feature::NegatedSubquery);
        }
        Expr::Is { operand, test, .. } => {
            found.insert(if *test == Test::Null { Feature::IsNull } else { Feature::IsTruth });
            found.note(operand.subquery().is_some(), Feature::NegatedSubquery);
        }
        Expr::Between { .. } => found.insert(Feature::Between),
        Expr::InList { .. } => found.insert(Feature::InList),
        Expr::Like { .. } => found.insert(Feature::Like),
        Expr::Case { .. } => found.insert(Feature::Case),
        Expr::Coalesce(_) => found.insert(Feature::Coalesce),
        Expr::NullIf(..) => found.insert(Feature::NullIf),
        Expr::Arithmetic(..) => found.insert(Feature::Arithmetic),
        Expr::Call { .. } => found.insert(Feature::Call),
        Expr::Cast(..) => found.insert(Feature::Cast),
        Expr::Aggregate { .. } => found.insert(Feature::Aggregate),
        Expr::Exists(_) => found.insert(Feature::Exists),
        Expr::In { row, negated, .. } => {
            found.insert(Feature::InSubquery);
            found.note(row.len() > 1, Feature::RowIn);
            found.note(*negated, Feature::NegatedSubquery);
        }
        Expr::Quantified { all, .. } => {
            found.insert(Feature::Quantified);
            found.note(*all, Feature::NegatedSubquery);
        }
        Expr::Scalar(_) => found.insert(Feature::ScalarSubquery),
    }
}

fn is_membership(expr: &Expr) -> bool {
    expr.subquery().is_some() && !matches!(expr, Expr::Scalar(_))
}

fn is_correlated(query: &Query) -> bool {
    !Node::Query(query).outer_columns().is_empty()
}

fn has_constant_column(statement: Node, alias: Alias, derived: &Query) -> bool {
    let is_constant = |item: &Expr| {
        !matches!(item, Expr::Column(_)) && Node::Expr(item).outer_columns().is_empty() && !item.has_aggregate()
    };
    let is_used = |column| {
        statement.any(|node| matches!(node, Node::Expr(Expr::Column(used)) if *used == ColumnRef { alias, column }))
    };
    let mut items = derived.select.items.iter().enumerate();
    derived.unions.is_empty() && items.any(|(column, item)| is_constant(item) && is_used(column))
}

/// Whether ON equates a column of one side with a column of the other.
pub(crate) fn has_equality(join: &Join) -> bool {
    let (left, right) = (join.left.aliases(), join.right.aliases());
    let spans = |a: ColumnRef, b: ColumnRef| left.contains(&a.alias) && right.contains(&b.alias);
    let conjuncts = join.on.iter().flat_map(Expr::conjuncts);
    conjuncts.filter_map(Expr::equated_columns).any(|(a, b)| spans(a, b) || spans(b, a))
}
