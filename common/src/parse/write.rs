//! UPDATE, DELETE and INSERT ... SELECT. What one leaves is defined as a view of its table would be.

use sqlparser::ast as sql;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::query::Named;
use super::scope::{Clause, Scope};
use super::{Outcome, Reader, excerpt};
use crate::ast::*;

/// sqlparser reads `UPDATE t, u SET` only as `UPDATE t FROM u SET`.
pub(super) fn respell_joined_update(tokens: &mut [TokenWithSpan]) {
    let is = |token: &Token, keyword| matches!(token, Token::Word(word) if word.keyword == keyword);
    let mut tokens = tokens.iter_mut().map(|it| &mut it.token).filter(|it| !matches!(it, Token::Whitespace(_)));
    if !tokens.next().is_some_and(|first| is(first, Keyword::UPDATE)) {
        return;
    }
    let mut depth = 0;
    for token in tokens.take_while(|token| !is(token, Keyword::SET)) {
        depth += i32::from(*token == Token::LParen) - i32::from(*token == Token::RParen);
        if depth == 0 && *token == Token::Comma {
            *token = Token::make_keyword("FROM");
            return;
        }
    }
}

impl Reader<'_> {
    pub(super) fn write(&mut self, statement: &sql::Statement) -> Outcome<()> {
        let outer_definitions = self.definitions.len();
        let statement = match statement {
            sql::Statement::Query(query) => match (&query.with, &*query.body) {
                (
                    Some(with),
                    sql::SetExpr::Update(inner) | sql::SetExpr::Delete(inner) | sql::SetExpr::Insert(inner),
                ) => {
                    self.with(with)?;
                    inner
                }
                _ => statement,
            },
            other => other,
        };
        self.scopes.push(Scope::default());
        let (write, query) = match statement {
            sql::Statement::Update(update) => (Write::Update, self.update(update)?.into()),
            sql::Statement::Delete(delete) => (Write::Delete, self.delete(delete)?.into()),
            sql::Statement::Insert(insert) => (Write::Insert, self.insert_select(insert)?),
            other => return self.unsupported("this statement", other),
        };
        self.scopes.pop();
        self.definitions.truncate(outer_definitions);
        let Some((_, table, _)) = query.select.target() else { return self.refuse("this write is not supported") };
        let table = &self.database.tables[table];
        let name = |item: &Expr| Some(table.columns[item.written_column()?.column].name.clone());
        let body = Named { names: query.select.items.iter().map(name).collect(), query };
        self.define(table.name.clone(), None, |_| Ok((Form::Written(write), body)))
    }

    /// Every column of the first table, which the others follow after a comma.
    fn rows_of(&mut self, tables: &[sql::TableWithJoins], filter: &Option<sql::Expr>) -> Outcome<Select> {
        let (mut from, mut conditions, mut others) = (self.tables(tables)?, Vec::new(), Vec::new());
        while let Some(Source::Join(join)) =
            from.take_if(|from| matches!(from, Source::Join(join) if join.kind.is_inner()))
        {
            conditions.extend(join.on);
            others.push(join.right);
            from = Some(join.left);
        }
        let Some(target @ Source::Table { alias, table }) = from else {
            return self.refuse("a write of a view, or with an outer join of its table, is not supported");
        };
        self.scope().clause = Clause::Rows;
        conditions.extend(filter.as_ref().map(|filter| self.expr(filter)).transpose()?);
        let comma = |left, right| Source::join(JoinKind::Comma, left, right, None);
        let from = Some(others.into_iter().rev().reduce(comma).into_iter().fold(target, comma));
        let items = (0..self.database.tables[table].columns.len()).map(|column| Expr::column(alias, column)).collect();
        Ok(Select { from, filter: Expr::all(conditions), ..Select::row(items) })
    }

    fn update(&mut self, update: &sql::Update) -> Outcome<Select> {
        let sql::Update { table, assignments, from, selection, returning, output, or, order_by, limit, .. } = update;
        let has_clause =
            returning.is_some() || output.is_some() || or.is_some() || !order_by.is_empty() || limit.is_some();
        self.forbid(&[(has_clause, "this clause of UPDATE")])?;
        let mut tables = vec![table.clone()];
        if let Some(sql::UpdateTableFromKind::AfterSet(others) | sql::UpdateTableFromKind::BeforeSet(others)) = from {
            // The table is joined with all of them, even where a comma binds as tightly as JOIN does.
            match &others[..] {
                [joined] if !joined.joins.is_empty() => {
                    let relation =
                        sql::TableFactor::NestedJoin { table_with_joins: joined.clone().into(), alias: None };
                    tables.push(sql::TableWithJoins { relation, joins: Vec::new() });
                }
                _ => tables.extend_from_slice(others),
            }
        }
        let mut select = self.rows_of(&tables, selection)?;
        let own = self.scope().declared[0].clone();
        for sql::Assignment { target, value } in assignments {
            let parts = match target {
                sql::AssignmentTarget::ColumnName(name) => name.0.iter().filter_map(|part| part.as_ident()).collect(),
                sql::AssignmentTarget::Tuple(_) => Vec::new(),
            };
            let parts = parts.into_iter().map(|part| self.name(part)).collect::<Outcome<Vec<_>>>()?;
            let column = match &parts[..] {
                [column] => self.field(&own.fields, column)?,
                [table, column] if self.is_named(&own.name, table) => self.field(&own.fields, column)?,
                _ => None,
            };
            let Some(item) = column.and_then(|field| select.items.iter_mut().find(|item| **item == field.expr)) else {
                return self.refuse(format!("an assignment to {} is not supported", excerpt(target)));
            };
            *item = Expr::Assigned { column: Box::new(item.clone()), value: Box::new(self.expr(value)?) };
        }
        Ok(select)
    }

    fn delete(&mut self, delete: &sql::Delete) -> Outcome<Select> {
        let sql::Delete { tables: named, from, using, selection, returning, output, order_by, limit, .. } = delete;
        let (sql::FromTable::WithFromKeyword(tables) | sql::FromTable::WithoutKeyword(tables)) = from;
        let has_clause = returning.is_some() || output.is_some() || !order_by.is_empty() || limit.is_some();
        self.forbid(&[(has_clause || using.is_some() && tables.len() > 1, "this clause of DELETE")])?;
        let select = self.rows_of(&[tables, using.as_deref().unwrap_or_default()].concat(), selection)?;
        let (own, named) = (
            self.scope().declared[0].name.clone(),
            named.iter().map(|name| self.unqualified(name)).collect::<Outcome<Vec<_>>>()?,
        );
        self.forbid(&[(named.iter().any(|name| !self.is_named(&own, name)), "DELETE from any but the first table")])?;
        Ok(select)
    }

    fn insert_select(&mut self, insert: &sql::Insert) -> Outcome<Query> {
        let is_plain =
            insert.or.is_none() && insert.on.is_none() && insert.returning.is_none() && insert.overriding.is_none();
        let is_plain = is_plain && !(insert.ignore || insert.replace_into || insert.by_name || insert.overwrite);
        let (sql::TableObject::TableName(name), Some(source), true) = (&insert.table, &insert.source, is_plain) else {
            return self.refuse("this form of INSERT is not supported");
        };
        let table = self.table_named(name)?;
        let names: Vec<_> = insert.columns.iter().filter_map(|name| name.0.last()?.as_ident().cloned()).collect();
        let all = &self.database.tables[table].columns;
        let (alias, width) = (
            self.new_alias(all.iter().map(|column| Some(column.ty)).collect())?,
            self.database.tables[table].columns.len(),
        );
        let columns = if names.is_empty() { (0..width).collect() } else { self.columns_named(table, &names)? };
        let items = columns.into_iter().map(|column| Expr::column(alias, column)).collect();
        let before = Select { from: Some(Source::Table { alias, table }), ..Select::row(items) };
        let added = self.query(source)?.query;
        Ok(Query { unions: vec![Union { all: true, select: self.as_branch(added)? }], ..before.into() })
    }
}
