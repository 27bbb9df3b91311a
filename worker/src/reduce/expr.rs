//! Simpler expressions. Those of the wrong type are harmless: they have no truth, and so are never run.

use tqs_common::ast::*;
use tqs_common::types::Type;
use tqs_common::value::Value;

use super::edit::{each_left_out, without_item};

pub fn simpler(expr: &Expr) -> Vec<Expr> {
    let equal = |left: &Expr, right: &Expr| Expr::compare(Comparison::Eq, left.clone(), right.clone());
    let mut simpler = Vec::new();
    match expr {
        Expr::And(parts) => simpler.extend(each_left_out(parts).filter_map(Expr::all)),
        Expr::Or(parts) if parts.len() > 2 => simpler.extend(each_left_out(parts).map(Expr::Or)),
        Expr::Literal(value) => {
            simpler.extend(Type::INT.convert(value).into_iter().chain([Value::int(1)]).map(Expr::Literal))
        }
        Expr::Compare(comparison, left, right) => {
            simpler.push(equal(left, right));
            let called = [left, right].into_iter().filter(|side| matches!(***side, Expr::Call { .. }));
            for column in called.flat_map(|call| Node::Expr(call).columns()) {
                simpler.extend([false, true].map(|negated| Expr::Column(column).is(Test::Null, negated)));
            }
            if *comparison == Comparison::NullSafeEq {
                simpler.extend([left, right].map(|side| side.clone().is(Test::Null, false)));
            }
        }
        Expr::CompareRows(comparison, left, right) => {
            simpler.extend(left.iter().zip(right).map(|(a, b)| Expr::compare(*comparison, a.clone(), b.clone())));
            simpler.extend(Expr::all(left.iter().zip(right).map(|(a, b)| equal(a, b))));
        }
        Expr::Is { operand, test, .. } => simpler.push(operand.clone().is(*test, false)),
        Expr::Between { operand, low, high, .. } => {
            for comparison in [Comparison::Ge, Comparison::Le, Comparison::Lt, Comparison::Gt] {
                simpler.extend([low, high].map(|end| Expr::Compare(comparison, operand.clone(), end.clone())));
            }
        }
        Expr::InList { operand, list, negated } => {
            let comparison = if *negated { Comparison::Ne } else { Comparison::Eq };
            simpler.extend(list.iter().map(|item| Expr::compare(comparison, (**operand).clone(), item.clone())));
            let shorter = each_left_out(list).filter(|list| !list.is_empty());
            simpler.extend(shorter.map(|list| Expr::InList { operand: operand.clone(), list, negated: *negated }));
        }
        Expr::Like { operand, pattern, .. } => {
            simpler.push(equal(operand, &Expr::Literal(Value::text(pattern.trim_matches('%')))));
            simpler.push(operand.clone().is(Test::Null, true));
        }
        Expr::Aggregate { function, argument, .. } => {
            simpler.push(Expr::Aggregate { function: Aggregate::Count, distinct: false, argument: None });
            simpler.push(Expr::Aggregate { function: *function, distinct: false, argument: argument.clone() });
        }
        Expr::In { row, query, negated } => {
            simpler.push(Expr::Exists(query.clone()));
            simpler.push(Expr::In { row: row.clone(), query: query.clone(), negated: false });
            for (item, row) in each_left_out(row).enumerate() {
                simpler.extend(without_item(query, item).map(|q| Expr::In { row, query: q.into(), negated: *negated }));
            }
        }
        Expr::Quantified { operand, query, all, .. } => {
            simpler.push(Expr::In { row: vec![(**operand).clone()], query: query.clone(), negated: *all });
            simpler.push(Expr::Exists(query.clone()));
        }
        Expr::Xor(left, right) => simpler.extend([left, right].map(|side| side.clone().negated())),
        // The oracle's own operators that, like some functions, pass a NULL on or do not.
        Expr::Call { arguments, .. } => {
            for argument in arguments.iter().filter(|argument| !matches!(argument, Expr::Literal(_))) {
                let own = |constant| Expr::Coalesce(vec![argument.clone(), Expr::Literal(constant)]);
                simpler.extend([own(Value::int(0)), own(Value::text("")), argument.clone().is(Test::Null, false)]);
                simpler.push(Expr::Arithmetic(Operator::Add, Box::new(argument.clone()), Box::new(Expr::int(0))));
            }
        }
        Expr::Scalar(_) => simpler.push(Expr::int(1)),
        // Each of these gives way to its operands, below.
        Expr::Column(_)
        | Expr::Bool(_)
        | Expr::Or(_)
        | Expr::Not(_)
        | Expr::Case { .. }
        | Expr::Coalesce(_)
        | Expr::NullIf(..)
        | Expr::Arithmetic(..)
        | Expr::Cast(..)
        | Expr::Exists(_) => {}
    }
    let is_test =
        matches!(expr, Expr::Compare(..) | Expr::CompareRows(..) | Expr::Between { .. } | Expr::InList { .. })
            || matches!(
                expr,
                Expr::Is { test: Test::Null, .. } | Expr::Like { .. } | Expr::In { .. } | Expr::Quantified { .. }
            );
    Node::Expr(expr).for_children(&mut |child| match child {
        // A bare column would pass for a condition in some dialects, and make a stranger query.
        Node::Expr(child) if !is_test || child.subquery().is_some() => simpler.push(child.clone()),
        _ => {}
    });
    if is_test || matches!(expr, Expr::Exists(_) | Expr::Not(_) | Expr::Or(_)) {
        simpler.extend([Expr::Bool(true), Expr::Bool(false)]);
    }
    simpler
}
