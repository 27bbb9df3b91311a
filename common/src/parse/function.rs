//! Function calls: the aggregates, and the functions that choose among their arguments. Others go to `call`.

use sqlparser::ast::{self as sql, Spanned};

use super::scope::Clause;
use super::{Outcome, Reader};
use crate::ast::{Aggregate, Expr};

impl Reader<'_> {
    pub(super) fn function(&mut self, call: &sql::Function) -> Outcome<Expr> {
        let sql::Function { name, uses_odbc_syntax, parameters, args, within_group, filter, null_treatment, over } =
            call;
        self.reach(name.span());
        // A quoted or qualified name keeps its quotes or its dot here, and so is unknown.
        let name = name.to_string().to_ascii_uppercase();
        let aggregate = Aggregate::ALL.into_iter().find(|known| known.name() == name);
        let is_plain = !uses_odbc_syntax
            && *parameters == sql::FunctionArguments::None
            && within_group.is_empty()
            && null_treatment.is_none();
        match (over, args) {
            (Some(over), sql::FunctionArguments::List(list)) if is_plain && list.clauses.is_empty() => {
                return self.window(&name, call, list, over);
            }
            (Some(_), _) => return self.unsupported("this window function", call),
            (None, _) => self.forbid(&[(filter.is_some() && aggregate.is_none(), "FILTER after this function")])?,
        }
        if aggregate.is_none() && !["COALESCE", "NULLIF"].contains(&&*name) && !self.syntax.functions.contains(&name) {
            return self.call(&sql::Expr::Function(call.clone()));
        }
        let read = match args {
            sql::FunctionArguments::List(list) if is_plain && list.clauses.is_empty() => match aggregate {
                Some(function) => self.aggregate(function, list)?,
                None => self.choice(&name, list)?,
            },
            _ => None,
        };
        match (read, args) {
            (Some(read), _) => match filter {
                Some(filter) => Ok(Expr::Filtered { aggregate: Box::new(read), filter: self.of_each_row(filter)? }),
                None => Ok(read),
            },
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
            [sql::FunctionArg::Unnamed(sql::FunctionArgExpr::Expr(argument))] => Some(self.of_each_row(argument)?),
            _ => return Ok(None),
        };
        Ok(Some(Expr::Aggregate { function, distinct, argument }))
    }

    fn of_each_row(&mut self, expr: &sql::Expr) -> Outcome<Box<Expr>> {
        let clause = std::mem::replace(&mut self.scope().clause, Clause::Rows);
        let read = self.expr(expr)?;
        if clause == Clause::From {
            return self.refuse("an aggregate in FROM is not supported");
        }
        self.scope().clause = clause;
        Ok(Box::new(read))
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
