//! Expressions. Engines disagree on precedence, so every compound operand is parenthesised.

use std::fmt::Write;

use super::literal::{literal, string};
use super::query::Writer;
use super::type_name;
use crate::ast::*;
use crate::function::{self, Piece};
use crate::types::Type;

impl Writer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        let not = |negated: &bool| if *negated { " NOT" } else { "" };
        match expr {
            Expr::Column(column) => {
                let name = self.column_name(*column);
                _ = write!(self.sql, "x{}.{name}", column.alias);
            }
            Expr::Literal(value) => self.push(&literal(self.dialect, value)),
            Expr::Bool(truth) => self.push(if *truth { "TRUE" } else { "FALSE" }),
            // In SQLite, `a IS TRUE` would be a truth test and not a comparison.
            Expr::Compare(Comparison::NullSafeEq, left, right) if matches!(**right, Expr::Bool(_)) => {
                self.operand(left);
                self.comparison(Comparison::NullSafeEq);
                self.push(if **right == Expr::Bool(true) { "(1 = 1)" } else { "(1 = 0)" });
            }
            Expr::Compare(comparison, left, right) => {
                self.operand(left);
                self.comparison(*comparison);
                self.operand(right);
            }
            Expr::CompareRows(comparison, left, right) => {
                self.tuple(left);
                self.comparison(*comparison);
                self.tuple(right);
            }
            Expr::And(parts) => self.connected(parts, " AND "),
            Expr::Or(parts) => self.connected(parts, " OR "),
            Expr::Xor(left, right) => {
                self.push("(");
                self.list(&[left, right], " XOR ", |writer, _, part| writer.operand(part));
                self.push(")");
            }
            Expr::Not(operand) => {
                self.push("NOT ");
                if matches!(**operand, Expr::Exists(_)) { self.expr(operand) } else { self.operand(operand) }
            }
            Expr::Is { operand, test, negated } => {
                self.operand(operand);
                let test = match test {
                    Test::Null => "NULL",
                    Test::True => "TRUE",
                    Test::False => "FALSE",
                };
                _ = write!(self.sql, " IS{} {test}", not(negated));
            }
            Expr::Between { operand, low, high, negated } => {
                self.operand(operand);
                _ = write!(self.sql, "{} BETWEEN ", not(negated));
                self.operand(low);
                self.push(" AND ");
                self.operand(high);
            }
            Expr::InList { operand, list, negated } => {
                self.operand(operand);
                _ = write!(self.sql, "{} IN ", not(negated));
                self.tuple(list);
            }
            Expr::Like { operand, pattern, negated } => {
                self.operand(operand);
                _ = write!(self.sql, "{} LIKE {}", not(negated), string(self.dialect, pattern));
            }
            Expr::Case { branches, otherwise } => {
                self.push("CASE");
                for (condition, result) in branches {
                    self.push(" WHEN ");
                    self.expr(condition);
                    self.push(" THEN ");
                    self.expr(result);
                }
                if let Some(otherwise) = otherwise {
                    self.push(" ELSE ");
                    self.expr(otherwise);
                }
                self.push(" END");
            }
            Expr::Coalesce(parts) => {
                self.push("COALESCE");
                self.tuple(parts);
            }
            Expr::NullIf(left, right) => {
                self.push("NULLIF(");
                self.list(&[left, right], ", ", |writer, _, part| writer.expr(part));
                self.push(")");
            }
            Expr::Arithmetic(operator, left, right) => {
                self.operand(left);
                self.push(match operator {
                    Operator::Add => " + ",
                    Operator::Subtract => " - ",
                    Operator::Multiply => " * ",
                    Operator::Remainder => " % ",
                });
                self.operand(right);
            }
            Expr::Cast(operand, ty) => {
                self.push("CAST(");
                self.expr(operand);
                let [int, double, text] = self.dialect.spelling().cast_names;
                let name = match ty {
                    Type::Int { .. } => int.to_owned(),
                    Type::Double => double.to_owned(),
                    Type::Text { .. } => text.to_owned(),
                    other => type_name(self.dialect, *other),
                };
                _ = write!(self.sql, " AS {name})");
            }
            Expr::Call { template, arguments } => {
                for piece in function::pieces(template) {
                    match piece {
                        Piece::Text(text) => self.push(text),
                        Piece::Argument(position) => self.operand(arguments.get(position).unwrap_or(&Expr::NULL)),
                    }
                }
            }
            Expr::Aggregate { function, distinct, argument } => {
                self.push(match function {
                    Aggregate::Count => "COUNT(",
                    Aggregate::Sum => "SUM(",
                    Aggregate::Min => "MIN(",
                    Aggregate::Max => "MAX(",
                });
                self.push(if *distinct { "DISTINCT " } else { "" });
                match argument {
                    Some(argument) => self.expr(argument),
                    None => self.push("*"),
                }
                self.push(")");
            }
            Expr::Exists(query) => {
                self.push("EXISTS ");
                self.subquery(query, false);
            }
            Expr::In { row, query, negated } => {
                match row.as_slice() {
                    [single] => self.operand(single),
                    row => self.tuple(row),
                }
                _ = write!(self.sql, "{} IN ", not(negated));
                self.subquery(query, false);
            }
            Expr::Quantified { operand, comparison, all, query } => {
                self.operand(operand);
                self.comparison(*comparison);
                self.push(if *all { "ALL " } else { "ANY " });
                self.subquery(query, false);
            }
            Expr::Scalar(query) => self.subquery(query, false),
        }
    }

    fn operand(&mut self, expr: &Expr) {
        if expr.is_enclosed() { self.expr(expr) } else { self.tuple(std::slice::from_ref(expr)) }
    }

    fn tuple(&mut self, parts: &[Expr]) {
        self.push("(");
        self.list(parts, ", ", |writer, _, part| writer.expr(part));
        self.push(")");
    }

    fn connected(&mut self, parts: &[Expr], connective: &str) {
        self.list(parts, connective, |writer, _, part| match part {
            Expr::And(_) | Expr::Or(_) | Expr::Call { .. } => writer.operand(part),
            _ => writer.expr(part),
        });
    }

    fn comparison(&mut self, comparison: Comparison) {
        let symbol = match comparison {
            Comparison::Eq => "=",
            Comparison::Ne => "<>",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
            Comparison::NullSafeEq => self.dialect.spelling().null_safe_eq,
        };
        _ = write!(self.sql, " {symbol} ");
    }
}
