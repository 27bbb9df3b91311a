//! WITH, and set operations.

use sqlparser::ast as sql;

use super::order::Ending;
use super::query::Named;
use super::{Outcome, Reader};
use crate::ast::*;

/// An operator, and whether ALL follows it.
type Operation = (SetOperator, bool);

impl Reader<'_> {
    pub(super) fn with(&mut self, sql::With { with_token, recursive, cte_tables }: &sql::With) -> Outcome<()> {
        self.reach(with_token.0.span);
        for sql::Cte { alias, query, from, materialized, closing_paren_token: _ } in cte_tables {
            let name = self.new_relation_name(&vec![alias.name.clone()].into())?;
            self.forbid(&[(from.is_some(), "FROM after a common table expression")])?;
            let materialized = materialized.as_ref().map(|how| *how == sql::CteAsMaterialized::Materialized);
            let columns = self.alias_columns(alias)?;
            // SQLite needs no RECURSIVE, and elsewhere the name alone would be an error.
            let may_recur =
                *recursive || crate::script::names(self.dialect, &query.to_string()).contains(&name.to_lowercase());
            match &*query.body {
                sql::SetExpr::SetOperation { op: sql::SetOperator::Union, .. } if may_recur => {
                    self.define(name.clone(), materialized, |reader| reader.recursion(name, &columns, query))?
                }
                _ => self.define(name, materialized, |reader| Ok((Form::Cte, reader.renamed(query, &columns)?)))?,
            }
        }
        Ok(())
    }

    fn recursion(&mut self, name: String, columns: &[sql::Ident], query: &sql::Query) -> Outcome<(Form, Named)> {
        let has_clauses =
            query.with.is_some() || query.order_by.is_some() || query.limit_clause.is_some() || query.fetch.is_some();
        self.forbid(&[(has_clauses, "WITH, ORDER BY or LIMIT in a recursive query")])?;
        let (mut operations, mut branches) = (Vec::new(), Vec::new());
        self.flatten(&query.body, &mut operations, &mut branches)?;
        let (Some(last), Some((SetOperator::Union, all))) = (branches.pop(), operations.pop()) else {
            return self.refuse("this form of a recursive query is not supported");
        };
        let mut seed = self.chain(&operations, &branches)?;
        self.rename_columns(&mut seed.names, columns)?;
        self.recur(name, seed.clone());
        let step = self.branch(last)?.query;
        self.definitions.pop();
        let form = if Node::Query(&step).recurs() { Form::Recursive } else { Form::Cte };
        let first = self.as_branch(seed.query)?.into();
        Ok((form, Named { query: self.combined(first, (SetOperator::Union, all), step)?, names: seed.names }))
    }

    pub(super) fn combination(&mut self, body: &sql::SetExpr, ending: Ending) -> Outcome<Named> {
        let Named { mut query, names } = self.branch(body)?;
        if ending.limit.is_some() || !ending.order.is_empty() {
            if query.limit.is_some() || query.select.items.iter().any(Expr::is_unselected) {
                query = self.select_all_of(Form::Inline, query)?.into();
            }
            (query.order, query.limit) = (self.order(ending, &names, &mut query.select, false)?, ending.limit);
        } else if query.limit.is_none() && !query.select.items.iter().any(Expr::is_unselected) {
            query.order.clear();
        }
        Ok(Named { query, names })
    }

    fn branch(&mut self, branch: &sql::SetExpr) -> Outcome<Named> {
        match branch {
            sql::SetExpr::Select(select) => self.select(select, Ending::default()),
            sql::SetExpr::Query(query) => {
                // An order in parentheses says nothing of the result's.
                self.hidden_scopes.push(Default::default());
                let inner = self.query(query);
                self.hidden_scopes.pop();
                inner
            }
            sql::SetExpr::Values(values) => self.values(values.rows.iter().map(|row| &row[..])),
            sql::SetExpr::SetOperation { .. } => {
                let (mut operations, mut branches) = (Vec::new(), Vec::new());
                self.flatten(branch, &mut operations, &mut branches)?;
                self.chain(&operations, &branches)
            }
            other => self.unsupported("a query other than SELECT", other),
        }
    }

    /// The branches that go from left to right. sqlparser has taken each INTERSECT first.
    fn flatten<'s>(
        &mut self,
        body: &'s sql::SetExpr,
        operations: &mut Vec<Operation>,
        branches: &mut Vec<&'s sql::SetExpr>,
    ) -> Outcome<()> {
        let sql::SetExpr::SetOperation { left, op, set_quantifier, right } = body else {
            branches.push(body);
            return Ok(());
        };
        let operator = match op {
            sql::SetOperator::Union => Some(SetOperator::Union),
            sql::SetOperator::Intersect => Some(SetOperator::Intersect),
            sql::SetOperator::Except => Some(SetOperator::Except),
            sql::SetOperator::Minus => None,
        };
        use sql::SetQuantifier::{All, Distinct, None as Plain};
        let (Some(operator), All | Distinct | Plain) = (operator, set_quantifier) else {
            return self.unsupported(format!("{op} {set_quantifier}").trim(), &**right);
        };
        self.flatten(left, operations, branches)?;
        operations.push((operator, *set_quantifier == All));
        match (matches!(**right, sql::SetExpr::SetOperation { .. }), self.dialect.constructs().intersect_binds_tighter)
        {
            (true, None) => self.doubt("engines differ on INTERSECT after another operator; add parentheses"),
            (true, Some(false)) => self.flatten(right, operations, branches),
            (true, Some(true)) | (false, _) => {
                branches.push(right);
                Ok(())
            }
        }
    }

    fn chain(&mut self, operations: &[Operation], branches: &[&sql::SetExpr]) -> Outcome<Named> {
        let Named { mut query, names } = self.branch(branches[0])?;
        for (operation, branch) in operations.iter().zip(&branches[1..]) {
            let right = self.branch(branch)?.query;
            query = self.combined(query, *operation, right)?;
        }
        Ok(Named { query, names })
    }

    fn combined(&mut self, mut left: Query, (operator, all): Operation, right: Query) -> Outcome<Query> {
        if left.width() != right.width() {
            return self.refuse(format!("the branches of this {} have different numbers of columns", operator.name()));
        }
        if has_ending(&left) || operator != SetOperator::Union {
            left = self.as_branch(left)?.into();
        }
        left.unions.push(Union { all, select: self.as_branch(right)? });
        for column in 0..left.width() {
            self.align_branches(left.selects_mut().map(|select| &mut select.items[column]).collect());
        }
        if operator == SetOperator::Union {
            Ok(left)
        } else {
            Ok(self.select_all_of(Form::Combined(operator), left)?.into())
        }
    }

    pub(super) fn as_branch(&mut self, query: Query) -> Outcome<Select> {
        match has_ending(&query) || !query.unions.is_empty() {
            true => self.select_all_of(Form::Combined(SetOperator::Union), query),
            false => Ok(query.select),
        }
    }

    pub(super) fn select_all_of(&mut self, form: Form, query: Query) -> Outcome<Select> {
        Ok(Select::all_of(self.derived_alias(&query)?, form, query))
    }
}

fn has_ending(query: &Query) -> bool {
    query.limit.is_some() || !query.order.is_empty() || query.select.items.iter().any(Expr::is_unselected)
}
