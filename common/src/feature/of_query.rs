//! The features that a query's text shows.

#![deny(clippy::wildcard_enum_match_arm)]

use super::{Feature, Features};
use crate::any_condition;
use crate::ast::*;
use crate::rewrite::shared;

pub fn of_query(query: &Query) -> Features {
    let (root, mut found) = (Node::Query(query), Features::default());
    note(&mut found, root, root, false);
    found.note(root.table_references() > 2, Feature::ManyTables);
    found.note(
        found.meets([Feature::Cte, Feature::View].into_iter().collect()) && !shared(query).is_empty(),
        Feature::Shared,
    );
    found
}

/// `is_spelled_otherwise`: the node's parent says how it is written.
fn note(found: &mut Features, root: Node, node: Node, is_spelled_otherwise: bool) {
    let mut spells_children = false;
    match node {
        Node::Query(query) => {
            found.note(!query.order.is_empty(), Feature::OrderBy);
            found.note(query.limit.is_some(), Feature::Limit);
            found.note(query.limit.is_some_and(|limit| limit.offset > 0), Feature::Offset);
            let is_ordered = query.limit.is_some() || !query.order.is_empty();
            let is_combined = !query.unions.is_empty() || query.select.operation().is_some();
            found.note(is_ordered && is_combined, Feature::OrderedSetOperation);
            if !is_spelled_otherwise {
                note_branches(found, SetOperator::Union, query);
            }
        }
        Node::Select(select) => {
            note_select(found, select);
            spells_children = select.operation().is_some();
        }
        Node::Source(Source::Table { .. } | Source::Recursion { .. }) => {}
        Node::Source(source @ Source::Derived { alias, form, query }) => {
            if !is_spelled_otherwise && !matches!(form, Form::Written(_)) {
                found.insert(Feature::DerivedTable);
                found.note(has_constant_column(root, *alias, query), Feature::ConstantColumn);
                let is_plain =
                    matches!(form, Form::Inline | Form::Combined(_) | Form::Listed(_)) && !source.is_lateral();
                found.note(is_plain && is_correlated(query), Feature::CorrelatedDerived);
            }
            spells_children = note_form(found, *form, query);
        }
        Node::Source(source @ Source::Join(join)) => note_join(found, source, join),
        Node::Expr(expr) => note_expr(found, expr),
    }
    node.for_children(&mut |child| note(found, root, child, spells_children));
}

fn note_branches(found: &mut Features, operator: SetOperator, query: &Query) {
    found.note(query.selects().any(|select| select.from.is_none()), Feature::Fromless);
    for Union { all, .. } in &query.unions {
        found.insert(match operator {
            SetOperator::Union => Feature::Union,
            SetOperator::Intersect => Feature::Intersect,
            SetOperator::Except => Feature::Except,
        });
        found.note(!all && operator == SetOperator::Union, Feature::UnionDistinct);
        found.note(*all && operator != SetOperator::Union, Feature::CountedSetOperation);
    }
}

/// Returns whether the query's branches are anything but a plain union.
fn note_form(found: &mut Features, form: Form, query: &Query) -> bool {
    match form {
        Form::Inline => {}
        Form::Cte => found.insert(Feature::Cte),
        Form::View => found.insert(Feature::View),
        Form::Lateral => found.insert(Feature::Lateral),
        Form::Recursive => found.insert(Feature::Recursive),
        Form::Combined(operator) => note_branches(found, operator, query),
        Form::Listed(listed) if !listed.fits(query) => return false,
        Form::Listed(Listed::Values) => found.insert(Feature::Values),
        Form::Listed(Listed::Series) => found.insert(Feature::Series),
        Form::Listed(Listed::Elements) => {
            found.insert(Feature::Elements);
            found.note(is_correlated(query), Feature::LateralElements);
        }
        Form::Written(Write::Insert) => found.insert(Feature::InsertSelect),
        Form::Written(write @ (Write::Update | Write::Delete)) => {
            let (alone, joined) = match write == Write::Update {
                true => (Feature::Update, Feature::JoinedUpdate),
                false => (Feature::Delete, Feature::JoinedDelete),
            };
            found.insert(alone);
            if let Some((alias, table, others)) = query.select.target() {
                let rereads = |node| matches!(node, Node::Source(Source::Table { alias: other, table: same }) if *same == table && *other != alias);
                found.note(others.is_some(), joined);
                found.note(Node::Query(query).any(rereads), Feature::RereadTarget);
            }
        }
    }
    matches!(form, Form::Combined(_) | Form::Listed(_) | Form::Written(_))
}

fn note_select(found: &mut Features, select: &Select) {
    found.note(select.distinct, Feature::Distinct);
    found.note(!select.group_by.is_empty(), Feature::GroupBy);
    found.note(select.having.is_some(), Feature::Having);
    let is_membership = |node| matches!(node, Node::Expr(expr) if is_membership(expr));
    found.note(select.items.iter().any(|item| Node::Expr(item).any(is_membership)), Feature::SelectedMembership);
    found
        .note(select.having.as_ref().is_some_and(|having| has_subquery(Node::Expr(having))), Feature::SubqueryInHaving);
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
    found.note(join.using && chains_using(join), Feature::ChainedUsing);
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

fn has_subquery(node: Node) -> bool {
    node.any(|node| matches!(node, Node::Expr(expr) if expr.subquery().is_some()))
}

fn chains_using(join: &Join) -> bool {
    let columns = |join: &Join| join.on.iter().flat_map(|on| Node::Expr(on).columns()).collect::<Vec<_>>();
    let own = columns(join);
    let merges = |node| matches!(node, Node::Source(Source::Join(earlier)) if earlier.using && columns(earlier).iter().any(|it| own.contains(it)));
    Node::Source(&join.left).any(merges) || Node::Source(&join.right).any(merges)
}

fn note_expr(found: &mut Features, expr: &Expr) {
    if let Some(query) = expr.subquery() {
        found.insert(Feature::Subquery);
        found.note(is_membership(expr), Feature::Membership);
        let outer = Node::Query(query).outer_columns();
        if !outer.is_empty() {
            found.insert(Feature::CorrelatedSubquery);
            found.note(matches!(expr, Expr::In { .. } | Expr::Quantified { .. }), Feature::CorrelatedIn);
            found.note(!query.order.is_empty(), Feature::CorrelatedOrder);
            found.note(Node::Select(&query.select).any(|node| matches!(node, Node::Query(_))), Feature::CorrelatedNest);
            found.note(matches!(expr, Expr::Scalar(_)) && !is_equated(query), Feature::CorrelatedRange);
            found.note(query.select.distinct || !query.unions.is_empty(), Feature::CorrelatedDistinct);
        }

        let is_compared = matches!(expr, Expr::In { .. } | Expr::Quantified { .. });
        found.note(is_compared && query.limit.is_some(), Feature::LimitUnderIn);

        let is_outer = |item| Node::Expr(item).columns().iter().any(|column| outer.contains(column));
        found.note(!outer.is_empty() && query.select.items.iter().any(is_outer), Feature::CorrelatedList);
    }
    if let Expr::Compare(_, left, right) = expr {
        let is_condition = |side: &Expr| !matches!(side, Expr::Bool(_)) && matches!(side, any_condition!());
        found.note(is_condition(left) || is_condition(right), Feature::ConditionAsValue);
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
        Expr::Aggregate { function, distinct, .. } => {
            found.insert(Feature::Aggregate);
            found.note(*function == Aggregate::Avg, Feature::Average);
            found.note(*distinct, Feature::DistinctAggregate);
            found.note(has_subquery(Node::Expr(expr)), Feature::AggregatedSubquery);
        }
        Expr::Filtered { .. } => {
            found.insert(Feature::Filter);
            found.note(has_subquery(Node::Expr(expr)), Feature::AggregatedSubquery);
        }
        Expr::Window(window) => {
            found.insert(Feature::Window);
            found.note(window.function == WindowFunction::Aggregate(Aggregate::Avg), Feature::Average);
            found.note(window.filter.is_some(), Feature::Filter);
            found.note(window.order.iter().any(|(_, sorting)| sorting.nulls_first.is_some()), Feature::NullsFirst);
            found.note(window.frame.is_some(), Feature::Frame);
            found.note(window.frame.is_some_and(|frame| frame.units == Units::Groups), Feature::GroupsFrame);
        }
        Expr::GroupingSets { keys, .. } if *expr == Expr::rollup(keys.clone()) => found.insert(Feature::Rollup),
        Expr::GroupingSets { .. } => found.insert(Feature::GroupingSets),
        Expr::SortKey { nulls_first, .. } => {
            found.insert(if nulls_first.is_some() { Feature::NullsFirst } else { Feature::SortKey })
        }
        Expr::DistinctOn(_) => found.insert(Feature::DistinctOn),
        Expr::Assigned { .. } => {}
        Expr::RowSubquery { .. } => found.insert(Feature::RowSubquery),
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
    expr.subquery().is_some() && !matches!(expr, Expr::Scalar(_) | Expr::RowSubquery { .. })
}

fn is_correlated(query: &Query) -> bool {
    !Node::Query(query).outer_columns().is_empty()
}

/// Whether every condition of its WHERE that refers to an enclosing query is an equality.
fn is_equated(query: &Query) -> bool {
    let outer = Node::Query(query).outer_columns();
    let is_own = |conjunct| Node::Expr(conjunct).columns().iter().all(|column| !outer.contains(column));
    let mut conjuncts = query.select.filter.iter().flat_map(Expr::conjuncts);
    conjuncts.all(|conjunct| matches!(conjunct, Expr::Compare(Comparison::Eq, ..)) || is_own(conjunct))
}

fn has_constant_column(statement: Node, alias: Alias, derived: &Query) -> bool {
    let is_constant = |item: &Expr| {
        !matches!(item, Expr::Column(_))
            && Node::Expr(item).outer_columns().is_empty()
            && !item.has_aggregate()
            && !item.has_window()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::{Dialect, DialectName};
    use crate::parse;

    #[test]
    fn a_limit_on_any_set_operation_is_noted() {
        for operator in ["UNION", "INTERSECT", "EXCEPT"] {
            let is_noted = |end: &str| {
                let script = format!("CREATE TABLE t (a INT); SELECT a FROM t {operator} SELECT 1 FROM t {end}");
                let case = parse::script(&Dialect::new(DialectName::Sqlite), &script).unwrap().case;
                of_query(&case.query).has(Feature::OrderedSetOperation)
            };
            assert!(is_noted("ORDER BY 1 LIMIT 1") && !is_noted(""), "{operator}");
        }
    }
}
