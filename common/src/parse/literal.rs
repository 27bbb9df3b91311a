//! Constants, and the types that engines give them in a query.

use chrono::{NaiveDate, NaiveDateTime};
use sqlparser::ast as sql;

use super::{Outcome, Reader, excerpt};
use crate::ast::Expr;
use crate::compare::as_i64;
use crate::dialect::Strings;
use crate::types::Type;
use crate::value::{DATE_FORMAT, DATE_TIME_FORMAT, Decimal, Value, parse_exact};

/// Every decimal of this many digits survives being held as a double.
pub const DOUBLE_DIGITS: usize = 15;
const DECIMAL_DIGITS: usize = 28;

#[derive(Clone, PartialEq)]
pub(super) enum Constant {
    /// As written, with its sign.
    Number(String),
    Bool(bool),
    Value(Value),
}

impl Reader<'_> {
    pub(super) fn constant(&mut self, expr: &sql::Expr) -> Outcome<Constant> {
        match self.as_constant(expr)? {
            Some(constant) => Ok(constant),
            None => self.unsupported("a value other than a constant", expr),
        }
    }

    pub(super) fn as_constant(&mut self, expr: &sql::Expr) -> Outcome<Option<Constant>> {
        Ok(match expr {
            sql::Expr::Nested(inner) => self.as_constant(inner)?,
            sql::Expr::Value(value) => {
                self.reach(value.span);
                match &value.value {
                    sql::Value::Null => Some(Constant::Value(Value::Null)),
                    sql::Value::Boolean(truth) => Some(Constant::Bool(*truth)),
                    sql::Value::Number(digits, false) => Some(Constant::Number(digits.clone())),
                    sql::Value::SingleQuotedString(text) => Some(Constant::Value(Value::text(text))),
                    _ => None,
                }
            }
            sql::Expr::UnaryOp { op: op @ (sql::UnaryOperator::Minus | sql::UnaryOperator::Plus), expr } => {
                let sign = if *op == sql::UnaryOperator::Minus { "-" } else { "" };
                match self.as_constant(expr)? {
                    Some(Constant::Number(n)) if !n.starts_with('-') => Some(Constant::Number(format!("{sign}{n}"))),
                    _ => None,
                }
            }
            sql::Expr::BinaryOp { op: sql::BinaryOperator::StringConcat, .. } => {
                self.joined_text(expr).map(|text| Constant::Value(Value::text(&text)))
            }
            sql::Expr::TypedString(sql::TypedString { data_type, value, uses_odbc_syntax: false }) => {
                self.reach(value.span);
                let ty = match data_type {
                    sql::DataType::Timestamp(None, sql::TimezoneInfo::None) => Type::DateTime,
                    other => self.column_type(other)?,
                };
                self.typed_string(&value.value, ty)
            }
            sql::Expr::Cast {
                kind: sql::CastKind::Cast | sql::CastKind::DoubleColon,
                expr,
                data_type,
                format: None,
            } => match &**expr {
                sql::Expr::Value(value) if matches!(value.value, sql::Value::SingleQuotedString(_)) => {
                    self.reach(value.span);
                    self.cast_type(data_type).ok().and_then(|ty| self.typed_string(&value.value, ty))
                }
                _ => None,
            },
            _ => None,
        })
    }

    fn typed_string(&self, value: &sql::Value, ty: Type) -> Option<Constant> {
        let sql::Value::SingleQuotedString(text) = value else { return None };
        let value = match ty {
            Type::Date | Type::DateTime if !self.dialect.semantics().dates_are_text => moment_of_type(text, ty),
            Type::Double if self.dialect.spelling().doubles_need_cast => double(text).map(Value::Float),
            _ => None,
        };
        value.map(Constant::Value)
    }

    /// `'a' || char(10) || 'b'`, where that is how the dialect writes a line break.
    fn joined_text(&self, expr: &sql::Expr) -> Option<String> {
        let Strings::Concatenated(function) = self.dialect.spelling().strings else { return None };
        match expr {
            sql::Expr::BinaryOp { left, op: sql::BinaryOperator::StringConcat, right } => {
                Some(self.joined_text(left)? + &self.joined_text(right)?)
            }
            sql::Expr::Value(sql::ValueWithSpan { value: sql::Value::SingleQuotedString(text), .. }) => {
                Some(text.clone())
            }
            sql::Expr::Function(call) => {
                let call = call.to_string().to_ascii_lowercase();
                let code: u8 = call.strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')')?.parse().ok()?;
                code.is_ascii().then(|| char::from(code).into())
            }
            _ => None,
        }
    }

    pub(super) fn literal(&self, constant: Constant) -> Outcome<Expr> {
        Ok(match constant {
            Constant::Bool(truth) => Expr::Bool(truth),
            Constant::Number(text) => self.number(&text)?,
            // Where dates are text, this is how one is written. `align` makes it text again beside other text.
            Constant::Value(Value::Text(text)) if self.dialect.semantics().dates_are_text => {
                Expr::Literal(moment(&text).unwrap_or(Value::Text(text)))
            }
            Constant::Value(value) => Expr::Literal(value),
        })
    }

    fn number(&self, text: &str) -> Outcome<Expr> {
        let (has_exponent, has_point) = (text.contains(['e', 'E']), text.contains('.'));
        let exact = exact(text);
        let is_double = if self.dialect.semantics().decimals_are_doubles {
            let stays_exact = |exact: Decimal| match as_i64(exact) {
                Some(_) => !has_point,
                None => !exact.is_integer() && digits(text) <= DOUBLE_DIGITS,
            };
            has_exponent || !exact.is_some_and(stays_exact)
        } else {
            has_exponent && !self.dialect.spelling().doubles_need_cast
        };
        match (exact, double(text)) {
            (_, Some(double)) if is_double => Ok(Expr::Literal(Value::Float(double))),
            // `2.0` is a decimal, and a literal of that value would be taken for an integer.
            (Some(exact), _) if exact.is_integer() && (has_point || has_exponent) => {
                let precision = exact.abs().normalize().to_string().len() as u8 + 1;
                let whole = Expr::Literal(Value::Exact(exact.normalize()));
                Ok(Expr::Cast(Box::new(whole), Type::Decimal { precision, scale: 1 }))
            }
            (Some(exact), _) => Ok(Expr::Literal(Value::Exact(exact))),
            _ => self.doubt(format!("the number {} has too many digits", excerpt(text))).map(|()| Expr::NULL),
        }
    }
}

/// Significant digits.
pub fn digits(number: &str) -> usize {
    let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
    mantissa.replace(['-', '+', '.'], "").trim_matches('0').len()
}

pub fn exact(number: &str) -> Option<Decimal> {
    // Nothing may be rounded away, which an exponent can cause unnoticed.
    parse_exact(number).filter(|exact| digits(number) <= DECIMAL_DIGITS && digits(&exact.to_string()) == digits(number))
}

pub fn double(number: &str) -> Option<f64> {
    number.parse().ok().filter(|double: &f64| double.is_finite())
}

/// A date, or a date and a time, in the one spelling that every engine reads and prints alike.
pub fn moment(text: &str) -> Option<Value> {
    let value = match text.len() {
        10 => Value::Date(NaiveDate::parse_from_str(text, DATE_FORMAT).ok()?),
        19 if !text.ends_with("60") => Value::DateTime(NaiveDateTime::parse_from_str(text, DATE_TIME_FORMAT).ok()?),
        _ => return None,
    };
    (value.encode(Type::of(&value))? == text && !text.starts_with("0000")).then_some(value)
}

/// A date may stand for its midnight. Engines differ on a time where a date is wanted.
pub fn moment_of_type(text: &str, ty: Type) -> Option<Value> {
    moment(text).filter(|value| ty == Type::DateTime || Type::of(value) == ty).and_then(|value| ty.convert(&value))
}
