//! Function calls: the aggregates, and the functions that choose among their arguments. Others go to `call`.

use sqlparser::ast::{self as sql, Spanned};

use super::scope::Clause;
use super::{Outcome, Reader};
use crate::ast::{Aggregate, Expr};

const AGGREGATES: [(&str, Aggregate); 4] =
    [("COUNT", Aggregate::Count), ("SUM", Aggregate::Sum), ("MIN", Aggregate::Min), ("MAX", Aggregate::Max)];

impl Reader<'_> {
    pub(super) fn function(&mut self, call: &sql::Function) -> Outcome<Expr> {
        let sql::Function { name, uses_odbc_syntax, parameters, args, within_group, filter, null_treatment, over } =
            call;
        self.reach(name.span());
        // A quoted or qualified name keeps its quotes or its dot here, and so is unknown.
        let name = name.to_string().to_ascii_uppercase();
        let aggregate = AGGREGATES.iter().find(|(known, _)| *known == name).map(|(_, aggregate)| *aggregate);
        self.forbid(&[(over.is_some(), "a window function (OVER)"), (filter.is_some(), "FILTER")])?;
        if aggregate.is_none() && !["COALESCE", "NULLIF"].contains(&&*name) && !self.syntax.functions.contains(&name) {
            return self.call(&sql::Expr::Function(call.clone()));
        }
        let is_plain = !uses_odbc_syntax
            && *parameters == sql::FunctionArguments::None
            && within_group.is_empty()
            && null_treatment.is_none();
        let read = match args {
            sql::FunctionArguments::List(list) if is_plain && list.clauses.is_empty() => match aggregate {
                Some(function) => self.aggregate(function, list)?,
                None => self.choice(&name, list)?,
            },
            _ => None,
        };
        match (read, args) {
            (Some(read), _) => Ok(read),
            // MIN and MAX of several arguments are scalar.
            (None, sql::FunctionArguments::List(list)) if is_plain && list.args.len() > 1 => {
                self.call(&sql::Expr::Function(call.clone()))
            }
            (None, _) => self.unsupported("this call", call),
        }
    }

    fn aggregate(&mut self, function: Aggregate, list: &sql::FunctionArgumentList) -> Outcome<Option<Expr>> {
        let distinct = list.duplicate_treatment == Some(sql::DuplicateTreatment::Distinct);
        let argument = match &list.args[..] {
            [sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Wildcard)]
                if function == Aggregate::Count && !distinct =>
            {
                None
            }
            [sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(argument))] => {
                let clause = std::mem::replace(&mut self.scope().clause, Clause::Rows);
                let argument = self.expr(argument)?;
                if clause == Clause::From {
                    return self.refuse("an aggregate in FROM is not supported");
                }
                self.scope().clause = clause;
                Some(Box::new(argument))
            }
            _ => return Ok(None),
        };
        Ok(Some(Expr::Aggregate { function, distinct, argument }))
    }

    fn choice(&mut self, name: &str, list: &sql::FunctionArgumentList) -> Outcome<Option<Expr>> {
        let mut arguments = Vec::new();
        for argument in &list.args {
            let sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(argument)) = argument else { return Ok(None) };
            arguments.push(self.expr(argument)?);
        }
        self.align_branches(arguments.iter_mut().collect());
        let count = arguments.len();
        let mut next = || arguments.remove(0);
        Ok(match (name, count) {
            _ if list.duplicate_treatment.is_some() => None,
            ("COALESCE", 1..) | ("IFNULL", 2) => Some(Expr::Coalesce(arguments)),
            ("NULLIF", 2) => Some(Expr::NullIf(Box::new(next()), Box::new(next()))),
            ("IF" | "IIF", 3) => {
                Some(Expr::Case { branches: vec![(next(), next())], otherwise: Some(Box::new(next())) })
            }
            _ => None,
        })
    }
}
