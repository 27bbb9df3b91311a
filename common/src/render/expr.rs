//! Expressions. Engines disagree on precedence, so every compound operand is parenthesised.

use std::fmt::Write as _;

use super::literal::{identifier, literal, string};
use super::query::Writer;
use super::type_name;
use crate::ast::*;
use crate::function::{self, Piece};
use crate::types::Type;
use crate::value::Value;

impl Writer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        let not = |negated: &bool| if *negated { " NOT" } else { "" };
        match expr {
            Expr::Column(column) => match self.defining {
                Some(table) => self.push(&identifier(self.dialect, &table.columns[column.column].name)),
                None => {
                    let name = self.column_name(*column);
                    _ = match &self.unaliased {
                        Some((alias, table)) if *alias == column.alias => write!(self.sql, "{table}.{name}"),
                        _ => write!(self.sql, "x{}.{name}", column.alias),
                    };
                }
            },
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
                if self.parameter(left, right).is_none() {
                    self.operand(right);
                }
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
                _ = write!(self.sql, "{}(", function.name());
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
            Expr::RowSubquery { row, comparison, query } => {
                self.tuple(row);
                self.comparison(*comparison);
                self.subquery(query, false);
            }
            Expr::Filtered { aggregate, filter } => {
                self.expr(aggregate);
                self.filter(filter);
            }
            Expr::Window(window) => self.window(window),
            Expr::GroupingSets { keys, sets } => self.grouping_sets(expr, keys, sets),
            Expr::SortKey { key, .. } | Expr::DistinctOn(key) | Expr::Assigned { value: key, .. } => self.expr(key),
        }
    }

    /// Writes an integer as a parameter, if those are wanted and it meets a column that can hold it.
    fn parameter(&mut self, column: &Expr, constant: &Expr) -> Option<()> {
        let (Expr::Column(column), Expr::Literal(value @ Value::Exact(_)), Some(_)) =
            (column, constant, &self.parameters)
        else {
            return None;
        };
        let ty = self.base_column(*column).map(|column| column.ty).filter(|ty| ty.is_int() && ty.holds(value))?;
        let (mark, parameters) = (&self.dialect.constructs().parameters.as_ref()?.mark, self.parameters.as_mut()?);
        Type::INT.holds(value).then(|| {
            parameters.push((value.clone(), ty));
            self.sql.push_str(&mark.replace("{number}", &parameters.len().to_string()));
        })
    }

    fn filter(&mut self, condition: &Expr) {
        self.push(" FILTER (WHERE ");
        self.expr(condition);
        self.push(")");
    }

    fn window(&mut self, Window { function, argument, filter, partition, order, frame }: &Window) {
        let star = (*function == WindowFunction::Aggregate(Aggregate::Count)).then(|| "*".to_owned());
        let argument = argument.as_ref().map(|argument| self.text_of(|writer| writer.expr(argument))).or(star);
        let arguments: Vec<String> = argument.into_iter().chain(function.number().map(|it| it.to_string())).collect();
        _ = write!(self.sql, "{}({})", function.name(), arguments.join(", "));
        filter.iter().for_each(|condition| self.filter(condition));
        let partition = self.text_of(|writer| writer.list(partition, ", ", |writer, _, key| writer.expr(key)));
        let order = self.text_of(|writer| writer.list(order, ", ", |writer, _, (key, how)| writer.sorted(key, *how)));
        let bound = |bound: Bound, edge: &str| match bound {
            None => format!("UNBOUNDED {edge}"),
            Some(0) => "CURRENT ROW".into(),
            Some(offset) => format!("{} {}", offset.unsigned_abs(), if offset < 0 { "PRECEDING" } else { "FOLLOWING" }),
        };
        let frame = frame.map(|Frame { units, start, end }| {
            let units = match units {
                Units::Rows => "ROWS",
                Units::Range => "RANGE",
                Units::Groups => "GROUPS",
            };
            format!("{units} BETWEEN {} AND {}", bound(start, "PRECEDING"), bound(end, "FOLLOWING"))
        });
        let clause = |keyword: &str, keys: String| (!keys.is_empty()).then(|| format!("{keyword} {keys}"));
        let clauses: Vec<_> =
            [clause("PARTITION BY", partition), clause("ORDER BY", order), frame].into_iter().flatten().collect();
        _ = write!(self.sql, " OVER ({})", clauses.join(" "));
    }

    pub(super) fn sorted(&mut self, key: &Expr, Sorting { descending, nulls_first }: Sorting) {
        self.expr(key);
        self.push(if descending { " DESC" } else { "" });
        self.push(nulls_first.map_or("", |first| if first { " NULLS FIRST" } else { " NULLS LAST" }));
    }

    fn grouping_sets(&mut self, whole: &Expr, keys: &[Expr], sets: &[u32]) {
        let is_rollup = *whole == Expr::rollup(keys.into());
        if is_rollup && self.dialect.constructs().rollup_is_a_suffix {
            self.list(keys, ", ", |writer, _, key| writer.expr(key));
            self.push(" WITH ROLLUP");
        } else if is_rollup || *whole == Expr::cube(keys.into()) {
            self.push(if is_rollup { "ROLLUP " } else { "CUBE " });
            self.tuple(keys);
        } else {
            self.push("GROUPING SETS (");
            self.list(sets, ", ", |writer, _, set| {
                let members = keys.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
                writer.tuple(&members.map(|(_, key)| key.clone()).collect::<Vec<_>>());
            });
            self.push(")");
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
