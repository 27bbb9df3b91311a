//! Names in a query: which column each one means, and where engines would disagree on that.

use sqlparser::ast as sql;

use super::syntax::Names;
use super::{Outcome, Reader, excerpt};
use crate::ast::{Alias, ColumnRef, Expr, Node, NodeMut, Source};
use crate::types::Type;
use crate::typing::{self, Typed};

/// With views written out at each use.
const MOST_TABLES: usize = 250;
const MOST_COPIED_NODES: usize = 100_000;

/// Without quotes, these are functions or keywords in some engine, even where a column has the name.
const RESERVED: &str = "user current_user session_user system_user current_role current_catalog current_schema \
    utc_date utc_time utc_timestamp binary distinctrow";
/// Every table has these columns in some engine.
const HIDDEN_COLUMNS: &str = "rowid oid _rowid_ _rowid _tidb_rowid ctid tableoid xmin xmax cmin cmax";

/// A column that can be named.
#[derive(Clone)]
pub(super) struct Field {
    /// `None` for an expression without an alias, which each engine names in its own way.
    pub name: Option<String>,
    pub expr: Expr,
    /// Why its value is not certain.
    pub doubt: Option<&'static str>,
}

/// A table in FROM.
#[derive(Clone)]
pub(super) struct Range {
    pub name: Option<String>,
    pub alias: Alias,
    pub fields: Vec<Field>,
}

/// What part of a FROM clause offers.
#[derive(Clone, Default)]
pub(super) struct Visible {
    pub ranges: Vec<Range>,
    /// For unqualified names and `*`. USING merges some of the ranges' fields.
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Clause {
    #[default]
    From,
    Items,
    /// WHERE, and an aggregate's argument.
    Rows,
    /// GROUP BY, HAVING and ORDER BY, where some engines try the select list's aliases before columns.
    Results,
}

#[derive(Default)]
pub(super) struct Scope {
    pub visible: Visible,
    pub clause: Clause,
    /// The select list's aliases, with their expressions once those have been read.
    pub aliases: Vec<(String, Option<Expr>)>,
    /// Every table of FROM so far, visible or not.
    pub declared: Vec<Range>,
    /// Names in FROM that were taken from an enclosing query, each with the position in `declared` of the
    /// derived table that holds it.
    pub escaped: Vec<(Reference, Option<usize>)>,
    pub in_derived_table: bool,
    /// Whether a right or full join merges columns.
    pub merges_rightwards: bool,
    /// Whether the order of the columns of `*` is open.
    pub reorders_star: bool,
    pub windows: Vec<sql::NamedWindowDefinition>,
    /// The keys of GROUP BY, while HAVING is read.
    pub having_keys: Option<Vec<Expr>>,
}

#[derive(Clone)]
pub(super) struct Reference {
    table: Option<String>,
    column: String,
}

impl std::fmt::Display for Reference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let table = self.table.as_ref().map(|table| format!("{table}.")).unwrap_or_default();
        formatter.write_str(&excerpt(&(table + &self.column)))
    }
}

pub fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(name))
}

impl Reader<'_> {
    /// The innermost SELECT's scope. Only the reading of a SELECT asks for it.
    pub(super) fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    pub(super) fn is_named(&self, name: &Option<String>, wanted: &str) -> bool {
        name.as_ref().is_some_and(|name| self.syntax.same(name, wanted))
    }

    pub(super) fn local_alias(&self, name: &str) -> Option<Alias> {
        self.scopes.last()?.declared.iter().find(|range| self.is_named(&range.name, name)).map(|range| range.alias)
    }

    pub(super) fn column_reference(&mut self, parts: &[sql::Ident]) -> Outcome<Expr> {
        let reference = match parts {
            [column] if column.quote_style.is_none() && is_among(RESERVED, &column.value) => {
                self.reach(column.span);
                return self.refuse(format!("{column} is not supported; if it is a column, qualify it"));
            }
            [column] => Reference { table: None, column: self.name(column)? },
            [table, column] => Reference { table: Some(self.name(table)?), column: self.name(column)? },
            _ => return self.unqualified(&parts.to_vec().into()).map(|_| Expr::NULL),
        };
        for level in (0..self.scopes.len()).rev() {
            let found = match &reference.table {
                Some(table) => self.qualified(level, table, &reference)?,
                None => self.unqualified_column(level, &reference)?,
            };
            if let Some(expr) = found {
                self.pass_outwards(level, &reference)?;
                self.check_having(level, &reference, &expr)?;
                return Ok(expr);
            }
        }
        let is_in = |scopes: &[Scope]| {
            scopes.iter().flat_map(|scope| &scope.declared).any(|range| self.offers(range, &reference))
        };
        self.refuse(match (is_in(&self.scopes), is_in(&self.hidden_scopes)) {
            (true, _) => {
                format!("a lateral reference ({reference}) is supported only within one chain of joins, after LATERAL")
            }
            (_, true) => format!("an outer reference in WITH ({reference}) is not supported"),
            _ if is_among(HIDDEN_COLUMNS, &reference.column) => {
                format!("the hidden column {reference} is not supported")
            }
            _ => format!("there is no column {reference} here"),
        })
    }

    fn qualified(&self, level: usize, table: &str, reference: &Reference) -> Outcome<Option<Expr>> {
        let Some(range) = self.range(level, table)? else { return Ok(None) };
        match self.field(&range.fields, &reference.column)? {
            Some(field) => Ok(Some(field.expr.clone())),
            None if is_among(HIDDEN_COLUMNS, &reference.column) => {
                self.refuse(format!("the hidden column {reference} is not supported"))
            }
            None => self.refuse(format!("there is no column {reference} here")),
        }
    }

    pub(super) fn range(&self, level: usize, name: &str) -> Outcome<Option<&Range>> {
        let mut ranges = self.scopes[level].visible.ranges.iter().filter(|range| self.is_named(&range.name, name));
        let (first, second) = (ranges.next(), ranges.next());
        let differs_in_case = first.is_some_and(|range| range.name.as_deref() != Some(name));
        let mut enclosing = self.scopes[..level].iter().flat_map(|scope| &scope.declared);
        let may_be_enclosing = differs_in_case
            && self.syntax.names == Names::TablesMayKeepCase
            && enclosing.any(|range| range.name.as_deref() == Some(name));
        if second.is_some() || may_be_enclosing {
            return self.refuse(format!("the table name {} is ambiguous", excerpt(name)));
        }
        Ok(first)
    }

    pub(super) fn field<'f>(&self, fields: &'f [Field], name: &str) -> Outcome<Option<&'f Field>> {
        let mut named = fields.iter().filter(|field| self.is_named(&field.name, name));
        let first = named.next();
        if named.next().is_some() {
            return self.refuse(format!("the column name {} is ambiguous", excerpt(name)));
        }
        Ok(first)
    }

    pub(super) fn value_of(&self, field: &Field) -> Outcome<Expr> {
        if let Some(doubt) = field.doubt {
            let name = excerpt(field.name.as_deref().unwrap_or_default());
            self.doubt(format!("engines differ on the value of {name}, {doubt}; qualify it"))?;
        }
        Ok(field.expr.clone())
    }

    fn unqualified_column(&mut self, level: usize, reference: &Reference) -> Outcome<Option<Expr>> {
        let (scope, name) = (&self.scopes[level], &reference.column);
        let aliases: Vec<_> = scope.aliases.iter().filter(|(alias, _)| self.syntax.same(alias, name)).collect();
        let is_enclosed = || {
            let mut fields = self.scopes[..level].iter().flat_map(|scope| &scope.visible.fields);
            fields.any(|field| self.is_named(&field.name, name))
        };
        let two_meanings = || format!("{reference} is both a column and an alias in the select list; rename the alias");
        if let Some(field) = self.field(&scope.visible.fields, name)? {
            if scope.clause == Clause::Results && aliases.iter().any(|(_, expr)| expr.as_ref() != Some(&field.expr)) {
                self.doubt(two_meanings())?;
            }
            return self.value_of(field).map(Some);
        }
        match aliases[..] {
            [] => Ok(None),
            _ if is_enclosed() => self.doubt(two_meanings()).map(|()| None),
            [(_, Some(expr))] if level + 1 == self.scopes.len() => self.copy_of(&expr.clone()).map(Some),
            _ => self.refuse(format!("the alias {reference} is not supported here; repeat its expression")),
        }
    }

    /// MySQL's HAVING sees only the columns that are keys by themselves, and looks for others in enclosing queries.
    fn check_having(&self, level: usize, reference: &Reference, column: &Expr) -> Outcome<()> {
        let Scope { clause, having_keys, .. } = &self.scopes[level];
        let is_hidden = *clause == Clause::Results && having_keys.as_ref().is_some_and(|keys| !keys.contains(column));
        let mut enclosing = self.scopes[..level].iter().flat_map(|scope| &scope.declared);
        if is_hidden && enclosing.any(|range| self.offers(range, reference)) {
            self.doubt(format!(
                "in HAVING, {reference} may mean the enclosing query's column; give its table an alias"
            ))?;
        }
        Ok(())
    }

    fn offers(&self, range: &Range, reference: &Reference) -> bool {
        match &reference.table {
            Some(table) => self.is_named(&range.name, table),
            None => range.fields.iter().any(|field| self.is_named(&field.name, &reference.column)),
        }
    }

    /// Checks that no engine would find the name in a SELECT inside the one at `level`.
    fn pass_outwards(&mut self, level: usize, reference: &Reference) -> Outcome<()> {
        for inner in level + 1..self.scopes.len() {
            let (Visible { ranges, fields }, name) = (&self.scopes[inner].visible, &reference.column);
            let may_be_inner = fields.iter().any(|field| field.name.is_none())
                || ranges.iter().any(|range| self.is_named(&range.name, name))
                || is_among(HIDDEN_COLUMNS, name);
            if reference.table.is_none() && may_be_inner {
                self.doubt(format!("{reference} may not mean the enclosing query's column; qualify it"))?;
            }
            let scope = &mut self.scopes[inner];
            if scope.clause == Clause::From {
                scope.escaped.push((reference.clone(), scope.in_derived_table.then_some(scope.declared.len())));
            }
        }
        Ok(())
    }

    /// SQLite lets ON see all of FROM, and DuckDB lets a derived table see its neighbours, before enclosing queries.
    pub(super) fn check_escaped_names(&mut self) -> Outcome<()> {
        let Some(scope) = self.scopes.last() else { return Ok(()) };
        for (reference, holder) in &scope.escaped {
            if scope.declared.iter().enumerate().any(|(at, range)| Some(at) != *holder && self.offers(range, reference))
            {
                self.doubt(format!("{reference} may mean a table of this FROM or of an enclosing query"))?;
            }
        }
        Ok(())
    }

    pub(super) fn new_alias(&mut self, types: Vec<Option<Type>>) -> Outcome<Alias> {
        if self.column_types.len() == MOST_TABLES {
            return self.refuse(format!("more than {MOST_TABLES} table references are not supported"));
        }
        self.column_types.push(types);
        Ok((self.column_types.len() - 1) as Alias)
    }

    pub(super) fn copy_of(&mut self, expr: &Expr) -> Outcome<Expr> {
        let mut copy = expr.clone();
        self.renew_aliases(Node::Expr(expr), NodeMut::Expr(&mut copy))?;
        Ok(copy)
    }

    /// Gives the tables that a copy declares aliases of their own.
    pub(super) fn renew_aliases(&mut self, original: Node, copy: NodeMut) -> Outcome<()> {
        original.walk(&mut |_| self.copied_nodes += 1);
        if self.copied_nodes > MOST_COPIED_NODES {
            return self.refuse("the query is too large with its views and aliases written out");
        }
        let mut renamed = Vec::new();
        for old in original.declared().into_iter().filter_map(Source::alias) {
            renamed.push((old, self.new_alias(self.column_types[usize::from(old)].clone())?));
        }
        copy.rename_aliases(&|alias| renamed.iter().find(|(old, _)| *old == alias).map_or(alias, |(_, new)| *new));
        Ok(())
    }

    /// An expression's type, unless it has none or is a bare NULL.
    pub(super) fn evident_type(&self, expr: &Expr) -> Option<Type> {
        let column = |column: ColumnRef| {
            let ty = self.column_types[usize::from(column.alias)][column.column];
            Typed::column(self.dialect, ty.unwrap_or(Type::Null))
        };
        typing::infer(self.dialect, expr, &column).ok().map(|typed| typed.ty).filter(|ty| *ty != Type::Null)
    }

    pub(super) fn first_evident_type<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<Type> {
        exprs.into_iter().find_map(|expr| self.evident_type(expr))
    }
}
