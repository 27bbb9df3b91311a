//! Functions and operators that the engine is to evaluate. Each keeps its own text, as a template.

use sqlparser::ast::{self as sql, Expr as Sql};

use super::literal::Constant;
use super::{Outcome, Reader, excerpt};
use crate::ast::Expr;
use crate::function;
use crate::value::Value;

impl Reader<'_> {
    pub(super) fn call(&mut self, expr: &Sql) -> Outcome<Expr> {
        let mut shell = expr.clone();
        let Some(holes) = operands(&mut shell) else { return self.unsupported("this expression", expr) };
        let fill = |(at, hole): (usize, &mut Sql)| {
            std::mem::replace(hole, Sql::Identifier(format!("{{{at}}}").as_str().into()))
        };
        let written: Vec<Sql> = holes.into_iter().enumerate().map(fill).collect();
        let template = match &shell {
            Sql::UnaryOp { op, .. } => format!("{op} {{0}}"),
            other => other.to_string(),
        };
        let (name, is_enclosed) = (function::name(&template), function::is_enclosed(&template));
        let is_listed = || self.dialect.borrowed().listed().any(|entry| function::name(&entry.template) == name);
        if written.is_empty() || template.matches('{').count() != written.len() || !self.takes_any_call && !is_listed()
        {
            let kind = if is_enclosed { "function" } else { "operator" };
            return self.refuse(format!("the {kind} {} is not supported", excerpt(&name)));
        }
        let argument = |written: &Sql| match self.as_constant(written)? {
            // A function may tell 1.50 from 1.5.
            Some(Constant::Number(digits)) if digits.parse::<i64>().is_err() => {
                Ok(Expr::Literal(Value::Sql(digits.into())))
            }
            Some(Constant::Value(text @ Value::Text(_))) => Ok(Expr::Literal(text)),
            _ if is_enclosed => self.expr(written),
            _ if matches!(written, Sql::BinaryOp { .. }) => self.refuse(format!(
                "engines differ on the order of these operators; add parentheses near {}",
                excerpt(expr)
            )),
            _ => self.operand(written).map(|operand| *operand),
        };
        Ok(Expr::Call { arguments: written.iter().map(argument).collect::<Outcome<_>>()?, template: template.into() })
    }
}

/// The expressions directly in one, if nothing else in it is evaluated.
fn operands(expr: &mut Sql) -> Option<Vec<&mut Sql>> {
    Some(match expr {
        Sql::Function(sql::Function {
            name,
            args: sql::FunctionArguments::List(list),
            parameters: sql::FunctionArguments::None,
            within_group,
            uses_odbc_syntax: false,
            ..
        }) if within_group.is_empty() => {
            let is_plain = matches!(&name.0[..], [sql::ObjectNamePart::Identifier(name)] if name.quote_style.is_none());
            let is_scalar = is_plain && list.clauses.is_empty() && list.duplicate_treatment.is_none();
            let arguments = list.args.iter_mut().map(|argument| match argument {
                sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(expr)) => Some(expr),
                _ => None,
            });
            arguments.collect::<Option<_>>().filter(|_| is_scalar)?
        }
        Sql::BinaryOp { left, right, .. } => vec![left, right],
        Sql::UnaryOp { expr, .. }
        | Sql::Collate { expr, .. }
        | Sql::Cast { kind: sql::CastKind::Cast | sql::CastKind::TryCast, expr, format: None, .. }
        | Sql::Extract { expr, .. }
        | Sql::Ceil { expr, .. }
        | Sql::Floor { expr, .. } => vec![expr],
        Sql::Convert { expr, styles, .. } if styles.is_empty() => vec![expr],
        Sql::Position { expr, r#in } => vec![expr, r#in],
        Sql::Like { expr, pattern, escape_char: None, any: false, .. }
        | Sql::ILike { expr, pattern, escape_char: None, any: false, .. }
        | Sql::RLike { expr, pattern, .. } => vec![expr, pattern],
        Sql::Substring { expr, substring_from, substring_for, .. } => {
            [&mut **expr].into_iter().chain(substring_from.as_deref_mut()).chain(substring_for.as_deref_mut()).collect()
        }
        Sql::Trim { expr, trim_what, trim_characters, .. } => {
            let first = trim_what.as_deref_mut().into_iter().chain([&mut **expr]);
            first.chain(trim_characters.iter_mut().flatten()).collect()
        }
        _ => return None,
    })
}
