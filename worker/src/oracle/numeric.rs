//! Arithmetic and casts, where every engine must arrive at the same number.

use tqs_common::ast::Operator;
use tqs_common::compare::as_i64;
use tqs_common::dialect::Dialect;
use tqs_common::types::Type;
use tqs_common::typing::Undefined;
use tqs_common::value::{Decimal, Value, nearest_double};

use super::Outcome;

const OVERFLOW: Undefined = Undefined("overflow in an expression");
const ROUNDS: Undefined = Undefined("arithmetic or a cast that rounds");

/// `value` as a result of type `ty`, which `typing::unify` gave.
pub(super) fn widen(value: Value, ty: Type) -> Outcome<Value> {
    match value {
        // SQLite would keep the integer, so it must not matter whether an engine does.
        Value::Exact(exact) if ty == Type::Double && exact.mantissa().unsigned_abs() > 1 << 53 => Err(ROUNDS),
        Value::Exact(exact) if ty == Type::Double => Ok(Value::Float(nearest_double(exact))),
        other => Ok(other),
    }
}

pub(super) fn arithmetic(dialect: &Dialect, operator: Operator, a: Value, b: Value, ty: Type) -> Outcome<Value> {
    match (widen(a, ty)?, widen(b, ty)?) {
        (Value::Exact(a), Value::Exact(b)) => {
            let result = match operator {
                Operator::Add => a.checked_add(b),
                Operator::Subtract => a.checked_sub(b),
                Operator::Multiply => a.checked_mul(b),
                Operator::Remainder => a.checked_rem(b),
            };
            let fits = |result: &Decimal| match ty {
                Type::Int { unsigned, .. } => as_i64(*result).is_some_and(|int| int >= 0 || !unsigned),
                _ => result.mantissa().unsigned_abs() < 10u128.pow(24) && result.scale() <= 14,
            };
            let result = result.filter(fits).ok_or(OVERFLOW)?;
            let as_doubles = dialect.semantics().decimals_are_doubles && !ty.is_int();
            if as_doubles && ![a, b, result].into_iter().all(|exact| adds_exactly(nearest_double(exact))) {
                return Err(ROUNDS);
            }
            Ok(Value::Exact(result))
        }
        (Value::Float(a), Value::Float(b)) => {
            let result = match operator {
                Operator::Add => a + b,
                Operator::Subtract => a - b,
                Operator::Multiply => a * b,
                Operator::Remainder => f64::NAN,
            };
            if result.abs() < (1u64 << 53) as f64 { Ok(Value::Float(result)) } else { Err(OVERFLOW) }
        }
        (Value::Null, _) | (_, Value::Null) => Ok(Value::Null),
        _ => Err(Undefined("arithmetic on these values")),
    }
}

/// Whether sums of such doubles are exact, and so the same in any order.
fn adds_exactly(double: f64) -> bool {
    double.abs() < 1e9 && (double * 16.0).fract() == 0.0
}

pub(super) fn sum(dialect: &Dialect, values: &[Value]) -> Outcome<Value> {
    let is_int = |value: &Value| matches!(value, Value::Exact(exact) if as_i64(*exact).is_some());
    let as_doubles = dialect.semantics().decimals_are_doubles && !values.iter().all(is_int);
    let (mut total, mut magnitude) = (Value::Null, 0.0);
    for value in values {
        let double = value.to_f64().unwrap_or(0.0);
        magnitude += double.abs();
        if (as_doubles || matches!(value, Value::Float(_))) && !adds_exactly(double) {
            return Err(Undefined("a sum of floats"));
        }
        total = match (total, value) {
            (Value::Exact(a), Value::Exact(b)) => Value::Exact(a.checked_add(*b).ok_or(OVERFLOW)?),
            (Value::Float(a), Value::Float(b)) => Value::Float(a + b),
            _ => value.clone(),
        };
    }
    let limit = if dialect.semantics().decimals_are_doubles { 9e18 } else { 1e22 };
    if magnitude > limit { Err(OVERFLOW) } else { Ok(total) }
}

/// Defined where it has at most four decimals, which is what MySQL keeps, and is exact as a double too.
pub(super) fn average(dialect: &Dialect, values: &[Value], ty: Type) -> Outcome<Value> {
    let Some(total) = sum(dialect, values)?.to_f64() else { return Ok(Value::Null) };
    let mean = total / values.len() as f64;
    if !values.iter().filter_map(Value::to_f64).chain([mean]).all(adds_exactly) || mean * values.len() as f64 != total {
        return Err(Undefined("an average that rounds"));
    }
    Ok(if ty == Type::Double {
        Value::Float(mean)
    } else {
        Value::Exact(Decimal::new((mean * 1e4) as i64, 4).normalize())
    })
}

pub(super) fn cast(value: Value, ty: Type) -> Outcome<Value> {
    match (value, ty) {
        (Value::Null, _) => Ok(Value::Null),
        (number, Type::Double) => number.to_f64().map(Value::Float).ok_or(ROUNDS),
        (Value::Float(float), _) if !adds_exactly(float) || float.abs() >= 1e4 => Err(ROUNDS),
        (other, ty) => ty.convert(&other).ok_or(ROUNDS),
    }
}
