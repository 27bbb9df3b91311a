//! How far a query is from the plainest. Every step of reduction lowers it or takes a trait away, so reduction ends.

use tqs_common::ast::*;
use tqs_common::types::Type;
use tqs_common::value::Value;

pub fn of(query: &Query) -> usize {
    let mut total = query.select.items.iter().filter(|item| matches!(item, Expr::Literal(_))).count();
    Node::Query(query).walk(&mut |node| total += own(node));
    total
}

fn own(node: Node) -> usize {
    match node {
        Node::Query(query) => {
            let limit = query.limit.map_or(0, |limit| 2 + usize::from(limit.offset > 0));
            10 + limit
                + query.order.len()
                + query.order.iter().filter(|order| order.descending).count()
                + query.unions.iter().filter(|union| !union.all).count()
        }
        Node::Select(select) => 2 + 2 * usize::from(select.distinct),
        Node::Source(Source::Table { .. } | Source::Recursion { .. }) => 12,
        Node::Source(Source::Derived { form, .. }) => 4 + usize::from(*form != Form::Inline),
        Node::Source(Source::Join(join)) => {
            let kind = match join.kind {
                JoinKind::Inner | JoinKind::Cross => 1,
                JoinKind::Comma => 2,
                JoinKind::Left | JoinKind::Semi => 4,
                JoinKind::Right | JoinKind::Anti => 6,
                JoinKind::Full => 8,
            };
            kind + usize::from(join.using)
        }
        Node::Expr(expr) => match expr {
            Expr::Bool(_) => 1,
            Expr::Column(_) => 2,
            Expr::Literal(value) => 2 + usize::from(Type::of(value) != Type::INT || *value == Value::Null),
            Expr::Compare(Comparison::Eq, ..) => 2,
            Expr::Compare(Comparison::NullSafeEq, ..) => 4,
            Expr::Compare(..) => 3,
            Expr::Is { negated, .. } => 5 + usize::from(*negated),
            Expr::In { negated, .. } | Expr::InList { negated, .. } | Expr::Between { negated, .. } => {
                5 + usize::from(*negated)
            }
            Expr::Aggregate { distinct, argument, .. } => 4 + usize::from(*distinct) + usize::from(argument.is_some()),
            Expr::Quantified { .. } | Expr::Like { .. } => 8,
            Expr::Call { .. } => 12,
            Expr::Window(window) => {
                let unusual = window.order.iter().filter(|(_, sorting)| *sorting != Sorting::default()).count();
                8 + unusual
                    + 2 * usize::from(window.frame.is_some())
                    + usize::from(window.function != WindowFunction::Aggregate(Aggregate::Count))
            }
            Expr::GroupingSets { sets, .. } => 4 + sets.len(),
            Expr::SortKey { nulls_first, .. } => 2 + usize::from(nulls_first.is_some()),
            Expr::RowSubquery { .. } => 12,
            Expr::And(_) | Expr::Not(_) => 1,
            _ => 4,
        },
    }
}
