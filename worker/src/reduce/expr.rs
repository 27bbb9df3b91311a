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
            let halves = list.chunks(list.len().div_ceil(2).max(1)).map(<[_]>::to_vec);
            let shorter = halves.chain(each_left_out(list)).filter(|list| !list.is_empty());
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
        Expr::RowSubquery { row, comparison, query } => {
            simpler.push(Expr::In { row: row.clone(), query: query.clone(), negated: false });
            for (item, mut row) in each_left_out(row).enumerate() {
                simpler.extend(without_item(query, item).map(|query| match row.len() {
                    1 => Expr::compare(*comparison, row.remove(0), Expr::Scalar(query.into())),
                    _ => Expr::RowSubquery { row, comparison: *comparison, query: query.into() },
                }));
            }
        }
        Expr::Window(window) => {
            simpler.push(Expr::int(1));
            simpler.extend(of_window(window).into_iter().map(|window| Expr::Window(window.into())));
        }
        Expr::GroupingSets { keys, sets } => {
            simpler.extend(each_left_out(keys).filter(|keys| !keys.is_empty()).map(Expr::rollup));
            let fewer = each_left_out(sets).filter(|sets| !sets.is_empty());
            simpler.extend(fewer.map(|sets| Expr::GroupingSets { keys: keys.clone(), sets }));
        }
        // As a column it would change the width of its SELECT.
        Expr::SortKey { key, .. } => return vec![Expr::SortKey { key: key.clone(), nulls_first: None }],
        Expr::DistinctOn(_) => return Vec::new(),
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
        | Expr::Filtered { .. }
        | Expr::Assigned { .. }
        | Expr::Exists(_) => {}
    }
    let is_test =
        matches!(expr, Expr::Compare(..) | Expr::CompareRows(..) | Expr::Between { .. } | Expr::InList { .. })
            || matches!(
                expr,
                Expr::Is { test: Test::Null, .. }
                    | Expr::Like { .. }
                    | Expr::In { .. }
                    | Expr::Quantified { .. }
                    | Expr::RowSubquery { .. }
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

fn of_window(window: &Window) -> Vec<Window> {
    let plainest = [WindowFunction::Aggregate(Aggregate::Count), WindowFunction::RowNumber];
    let mut simpler =
        Vec::from(plainest.map(|function| Window { function, argument: None, frame: None, ..window.clone() }));
    simpler.extend([Window { frame: None, ..window.clone() }, Window { filter: None, ..window.clone() }]);
    simpler.extend(each_left_out(&window.partition).map(|partition| Window { partition, ..window.clone() }));
    simpler.extend(each_left_out(&window.order).map(|order| Window { order, ..window.clone() }));
    let order = window.order.iter().map(|(key, _)| (key.clone(), Sorting::default())).collect();
    simpler.push(Window { order, ..window.clone() });
    simpler
}
