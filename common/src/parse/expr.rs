//! Expressions.

use sqlparser::ast::{self as sql, BinaryOperator as Binary, UnaryOperator as Unary};

use super::literal::moment_of_type;
use super::{Outcome, Reader, excerpt};
use crate::ast::*;
use crate::types::{Family, Type};
use crate::value::Value;

const DEEPEST_EXPRESSION: usize = 150;

impl Reader<'_> {
    pub(super) fn expr(&mut self, expr: &sql::Expr) -> Outcome<Expr> {
        if self.depth == DEEPEST_EXPRESSION {
            return self.refuse("the query is nested too deeply");
        }
        self.depth += 1;
        let read = match self.as_constant(expr)? {
            Some(constant) => self.literal(constant)?,
            None => self.computed(expr)?,
        };
        self.depth -= 1;
        Ok(read)
    }

    pub(super) fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e sql::Expr>) -> Outcome<Vec<Expr>> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn computed(&mut self, expr: &sql::Expr) -> Outcome<Expr> {
        use sql::Expr as Sql;
        Ok(match expr {
            Sql::Identifier(column) => self.column_reference(std::slice::from_ref(column))?,
            Sql::CompoundIdentifier(parts) => self.column_reference(parts)?,
            Sql::Nested(inner) => match &**inner {
                // Only in parentheses, since sqlparser ranks it above AND and engines below.
                Sql::BinaryOp { left, op: Binary::Xor, right } => Expr::Xor(self.operand(left)?, self.operand(right)?),
                other => self.expr(other)?,
            },
            Sql::BinaryOp { op: Binary::And, .. } => Expr::And(self.exprs(chain(expr, &Binary::And))?),
            Sql::BinaryOp { op: Binary::Or, .. } => Expr::Or(self.exprs(chain(expr, &Binary::Or))?),
            Sql::BinaryOp { left, op: Binary::IsNot, right } | Sql::IsDistinctFrom(left, right) => {
                self.comparison(Comparison::NullSafeEq, left, right)?.negated()
            }
            Sql::IsNotDistinctFrom(left, right) => self.comparison(Comparison::NullSafeEq, left, right)?,
            Sql::BinaryOp { left, op, right } => match (self.comparison_of(op), arithmetic_of(op)) {
                (Some(comparison), _) => self.comparison(comparison, left, right)?,
                (_, Some(operator)) => Expr::Arithmetic(operator, self.operand(left)?, self.operand(right)?),
                _ => self.call(expr)?,
            },
            Sql::UnaryOp { op: Unary::Not, expr } => self.expr(expr)?.negated(),
            Sql::UnaryOp { op: Unary::Minus, expr: operand } => {
                let read = self.operand(operand)?;
                match self.evident_type(&read).is_some_and(|ty| ty.family() == Family::Exact) {
                    true => Expr::Arithmetic(Operator::Subtract, Box::new(Expr::int(0)), read),
                    false => Expr::Call { template: "- {0}".into(), arguments: vec![*read] },
                }
            }
            Sql::IsNull(operand) => self.operand(operand)?.is(Test::Null, false),
            Sql::IsNotNull(operand) => self.operand(operand)?.is(Test::Null, true),
            Sql::IsTrue(operand) => self.operand(operand)?.is(Test::True, false),
            Sql::IsNotTrue(operand) => self.operand(operand)?.is(Test::True, true),
            Sql::IsFalse(operand) => self.operand(operand)?.is(Test::False, false),
            Sql::IsNotFalse(operand) => self.operand(operand)?.is(Test::False, true),
            Sql::IsUnknown(operand) => self.operand(operand)?.is(Test::Null, false),
            Sql::IsNotUnknown(operand) => self.operand(operand)?.is(Test::Null, true),
            Sql::Between { expr, negated, low, high } => {
                let (mut operand, mut low, mut high) = (self.operand(expr)?, self.operand(low)?, self.operand(high)?);
                self.align_compared(vec![&mut operand, &mut low, &mut high]);
                Expr::Between { operand, low, high, negated: *negated }
            }
            Sql::In { expr, target: sql::InTarget::List(list), negated, global: false } => {
                self.in_list(expr, list, *negated)?
            }
            Sql::In { expr, target: sql::InTarget::Subquery(query), negated, global: false } => {
                if matches!(*query.body, sql::SetExpr::Query(_)) {
                    self.doubt("engines differ on IN ((SELECT ...)); remove one pair of parentheses")?;
                }
                let mut row = self.row(expr)?;
                let query = self.compared_subquery(&mut row, query)?;
                Expr::In { row, query, negated: *negated }
            }
            Sql::AnyOp { left, compare_op, right, is_some: _ } | Sql::AllOp { left, compare_op, right } => {
                let (Some(comparison), Sql::Subquery(query)) = (self.comparison_of(compare_op), &**right) else {
                    return self.unsupported("ANY or ALL of this form", expr);
                };
                let mut operand = self.operand(left)?;
                let query = self.compared_subquery(std::slice::from_mut(&mut operand), query)?;
                Expr::Quantified { operand, comparison, all: matches!(expr, Sql::AllOp { .. }), query }
            }
            Sql::Like { negated, any: false, expr: operand, pattern, escape_char: None } => {
                let mut operand = self.operand(operand)?;
                as_text(&mut operand);
                match self.as_constant(pattern)? {
                    Some(super::literal::Constant::Value(Value::Text(pattern))) => {
                        Expr::Like { operand, pattern: pattern.to_string(), negated: *negated }
                    }
                    _ => self.call(expr)?,
                }
            }
            Sql::Case { operand, conditions, else_result, case_token: _, end_token: _ } => {
                self.case(operand.as_deref(), conditions, else_result.as_deref())?
            }
            Sql::Cast {
                kind: sql::CastKind::Cast | sql::CastKind::DoubleColon,
                expr: operand,
                data_type,
                format: None,
            } => match self.cast_type(data_type) {
                Ok(ty @ (Type::Int { .. } | Type::Decimal { .. } | Type::Double | Type::Text { .. })) => {
                    Expr::Cast(Box::new(self.expr(operand)?), ty)
                }
                _ => self.call(expr)?,
            },
            Sql::Function(call) => self.function(call)?,
            Sql::Exists { subquery, negated } => {
                let exists = Expr::Exists(Box::new(self.query(subquery)?.query));
                if *negated { exists.negated() } else { exists }
            }
            Sql::Subquery(query) => Expr::Scalar(Box::new(self.query(query)?.query)),
            other => self.call(other)?,
        })
    }

    /// Engines rank comparisons, IS, BETWEEN, IN, LIKE and NOT differently, so these need parentheses to be operands.
    pub(super) fn operand(&mut self, expr: &sql::Expr) -> Outcome<Box<Expr>> {
        let operand = self.expr(expr)?;
        let is_enclosed =
            matches!(expr, sql::Expr::Nested(_) | sql::Expr::Identifier(_) | sql::Expr::Exists { negated: false, .. });
        // Every engine ranks COLLATE above them all.
        if operand.is_predicate() && !is_enclosed && !matches!(expr, sql::Expr::Collate { .. }) {
            self.doubt(format!(
                "engines differ on the order of these operators; add parentheses near {}",
                excerpt(expr)
            ))?;
        }
        Ok(Box::new(operand))
    }

    /// `(a, b)`, or one operand.
    fn row(&mut self, expr: &sql::Expr) -> Outcome<Vec<Expr>> {
        match expr {
            single if members(single).is_none() => Ok(vec![*self.operand(single)?]),
            row => self.exprs(&members(row).unwrap_or_default()),
        }
    }

    fn comparison_of(&self, operator: &Binary) -> Option<Comparison> {
        Some(match operator {
            Binary::Eq => Comparison::Eq,
            Binary::NotEq => Comparison::Ne,
            Binary::Lt => Comparison::Lt,
            Binary::LtEq => Comparison::Le,
            Binary::Gt => Comparison::Gt,
            Binary::GtEq => Comparison::Ge,
            Binary::Is | Binary::Spaceship if operator.to_string() == self.dialect.spelling().null_safe_eq => {
                Comparison::NullSafeEq
            }
            _ => return None,
        })
    }

    fn comparison(&mut self, comparison: Comparison, left: &sql::Expr, right: &sql::Expr) -> Outcome<Expr> {
        match (left, right) {
            (row, sql::Expr::Subquery(query)) if members(row).is_some() => {
                return self.row_subquery(row, comparison, query);
            }
            (sql::Expr::Subquery(query), row) if members(row).is_some() => {
                return self.row_subquery(row, comparison.mirrored(), query);
            }
            _ => {}
        }
        let (mut left, mut right) = (self.row(left)?, self.row(right)?);
        if left.len() != right.len() {
            return self.refuse("a comparison of rows must list as many values on each side");
        }
        left.iter_mut().zip(&mut right).for_each(|(left, right)| self.align_compared(vec![left, right]));
        let is_truth_test = comparison == Comparison::NullSafeEq && self.dialect.spelling().null_safe_eq == "IS";
        if is_truth_test && right.iter().any(|side| matches!(side, Expr::Bool(_))) {
            self.doubt("this comparison with TRUE or FALSE may be a truth test; write IS TRUE or IS FALSE")?;
        }
        Ok(match left.len() {
            1 => Expr::compare(comparison, left.remove(0), right.remove(0)),
            _ => Expr::CompareRows(comparison, left, right),
        })
    }

    fn row_subquery(&mut self, row: &sql::Expr, comparison: Comparison, query: &sql::Query) -> Outcome<Expr> {
        let mut row = self.row(row)?;
        Ok(Expr::RowSubquery { query: self.compared_subquery(&mut row, query)?, row, comparison })
    }

    fn in_list(&mut self, operand: &sql::Expr, list: &[sql::Expr], negated: bool) -> Outcome<Expr> {
        if members(operand).is_some() {
            let equal =
                list.iter().map(|row| self.comparison(Comparison::Eq, operand, row)).collect::<Outcome<Vec<_>>>()?;
            self.forbid(&[(equal.iter().any(|it| !matches!(it, Expr::CompareRows(..))), "IN ((SELECT ...))")])?;
            let any = if equal.is_empty() { Expr::Bool(false) } else { Expr::Or(equal) };
            return Ok(if negated { any.negated() } else { any });
        }
        if list.is_empty() {
            let has_aggregate =
                Node::Expr(&*self.operand(operand)?).any(|it| matches!(it, Node::Expr(Expr::Aggregate { .. })));
            return self.forbid(&[(has_aggregate, "an aggregate IN an empty list")]).map(|()| Expr::Bool(negated));
        }
        let (mut operand, mut list) = (self.operand(operand)?, self.exprs(list)?);
        if matches!(list[..], [Expr::Scalar(_)]) {
            self.doubt("engines differ on IN ((SELECT ...)); remove one pair of parentheses")?;
        }
        self.align_compared(std::iter::once(&mut *operand).chain(&mut list).collect());
        Ok(Expr::InList { operand, list, negated })
    }

    fn compared_subquery(&mut self, row: &mut [Expr], query: &sql::Query) -> Outcome<Box<Query>> {
        let mut query = self.query(query)?.query;
        if query.width() != row.len() {
            return self.refuse(format!("a subquery gives {} columns for {}", query.width(), row.len()));
        }
        for (value, item) in row.iter_mut().zip(&query.select.items) {
            self.align_compared(vec![value, &mut item.clone()]);
        }
        for (column, value) in row.iter_mut().enumerate() {
            self.align_branches(query.selects_mut().map(|select| &mut select.items[column]).chain([value]).collect());
        }
        Ok(Box::new(query))
    }

    fn case(
        &mut self,
        subject: Option<&sql::Expr>,
        arms: &[sql::CaseWhen],
        otherwise: Option<&sql::Expr>,
    ) -> Outcome<Expr> {
        let mut conditions = self.exprs(arms.iter().map(|arm| &arm.condition))?;
        if let Some(subject) = subject {
            // MySQL compares all the values as one type.
            let family =
                |value: &Expr| if let Expr::Literal(value) = value { Some(Type::of(value).family()) } else { None };
            if conditions.len() > 1
                && conditions.iter().any(|v| family(v).is_none() || family(v) != family(&conditions[0]))
            {
                self.doubt("CASE with a subject needs constants of one type; write CASE WHEN ... = ...")?;
            }
            let subject = self.expr(subject)?;
            for condition in &mut conditions {
                let mut subject = self.copy_of(&subject)?;
                self.align_compared(vec![&mut subject, condition]);
                *condition = Expr::compare(Comparison::Eq, subject, condition.clone());
            }
        }
        let mut results = self.exprs(arms.iter().map(|arm| &arm.result).chain(otherwise))?;
        self.align_branches(results.iter_mut().collect());
        let otherwise = otherwise.and_then(|_| results.pop()).map(Box::new);
        Ok(Expr::Case { branches: conditions.into_iter().zip(results).collect(), otherwise })
    }

    /// A string that is compared with a date is read as one.
    fn align_compared(&self, mut sides: Vec<&mut Expr>) {
        if self.dialect.semantics().dates_are_text {
            return self.align_branches(sides);
        }
        let Some(ty) =
            sides.iter().filter_map(|side| self.evident_type(side)).find(|ty| ty.family() == Family::Temporal)
        else {
            return;
        };
        for side in &mut sides {
            if let Expr::Literal(Value::Text(text)) = &**side
                && let Some(moment) = moment_of_type(text, ty)
            {
                **side = Expr::Literal(moment);
            }
        }
    }

    /// Where dates are text, a string that looks like one is text again beside other text.
    pub(super) fn align_branches(&self, branches: Vec<&mut Expr>) {
        let meets_text = || branches.iter().any(|branch| self.evident_type(branch).is_some_and(Type::is_text));
        if self.dialect.semantics().dates_are_text && meets_text() {
            branches.into_iter().for_each(as_text);
        }
    }
}

/// Of `(a, b)` or `ROW(a, b)`.
fn members(row: &sql::Expr) -> Option<Vec<sql::Expr>> {
    let member = |argument: &sql::FunctionArg| match argument {
        sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(expr)) => Some(expr.clone()),
        _ => None,
    };
    let members: Vec<_> = match row {
        sql::Expr::Tuple(parts) => parts.clone(),
        sql::Expr::Function(sql::Function { name, args: sql::FunctionArguments::List(list), .. })
            if name.to_string().eq_ignore_ascii_case("row") =>
        {
            list.args.iter().map(member).collect::<Option<_>>()?
        }
        _ => return None,
    };
    (members.len() > 1).then_some(members)
}

fn as_text(expr: &mut Expr) {
    if let Expr::Literal(moment @ (Value::Date(_) | Value::DateTime(_))) = expr {
        *moment = Value::text(&moment.encode(Type::of(moment)).unwrap_or_default());
    }
}

/// The operands of `a AND b AND c`, which sqlparser nests to the left.
fn chain<'e>(mut expr: &'e sql::Expr, connective: &Binary) -> Vec<&'e sql::Expr> {
    let mut operands = Vec::new();
    while let sql::Expr::BinaryOp { left, op, right } = expr
        && op == connective
    {
        operands.push(&**right);
        expr = left;
    }
    operands.push(expr);
    operands.reverse();
    operands
}

fn arithmetic_of(operator: &Binary) -> Option<Operator> {
    match operator {
        Binary::Plus => Some(Operator::Add),
        Binary::Minus => Some(Operator::Subtract),
        Binary::Multiply => Some(Operator::Multiply),
        Binary::Modulo => Some(Operator::Remainder),
        _ => None,
    }
}
