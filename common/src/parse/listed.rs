//! VALUES, and the table functions that the dialect has a spelling for.

use sqlparser::ast as sql;
use sqlparser::tokenizer::Token;

use super::cursor::{self, Cursor};
use super::query::Named;
use super::syntax::Grammar;
use super::{Outcome, Reader};
use crate::ast::*;

const LONGEST_SERIES: i64 = 5000;

impl Reader<'_> {
    pub(super) fn values<'e>(&mut self, rows: impl Iterator<Item = &'e [sql::Expr]>) -> Outcome<Named> {
        // Expressions are read within a SELECT.
        self.scopes.push(Default::default());
        let rows: Outcome<Vec<Vec<Expr>>> = rows.map(|row| self.exprs(row)).collect();
        self.scopes.pop();
        let is_even = |query: &Query| query.width() > 0 && query.selects().all(|row| row.items.len() == query.width());
        let Some(mut query) = Query::of_rows(rows?).filter(is_even) else {
            return self.refuse("the rows of this list have different numbers of values");
        };
        for column in 0..query.width() {
            self.align_branches(query.selects_mut().map(|select| &mut select.items[column]).collect());
        }
        let names = (0..query.width()).map(|column| self.listed_name(Listed::Values, column)).collect();
        Ok(Named { query: self.select_all_of(Form::Listed(Listed::Values), query)?.into(), names })
    }

    fn listed_name(&self, listed: Listed, column: usize) -> Option<String> {
        self.dialect.constructs().listing(listed)?.column_name(column)
    }

    /// `None` unless it is written just as the dialect would write it.
    pub(super) fn table_function(
        &mut self,
        factor: &sql::TableFactor,
        alias: Option<&sql::TableAlias>,
    ) -> Outcome<Option<(Listed, Named)>> {
        let (text, alias) = (factor.to_string(), alias.map(ToString::to_string).unwrap_or_default());
        let text = text.strip_suffix(&alias).unwrap_or(&text).trim_end().trim_end_matches(" AS");
        let inside = |listed: Listed, hole: &str| {
            let (before, after) = self.dialect.constructs().listing(listed)?.from.split_once(hole)?;
            // sqlparser prints no space before a bracket.
            let (folded, after) = (text.to_ascii_lowercase(), after.to_ascii_lowercase().replace(" (", "("));
            let inside = folded.strip_prefix(&before.to_ascii_lowercase())?.strip_suffix(&after)?;
            Some(text[before.len()..][..inside.len()].to_owned())
        };
        let count = inside(Listed::Series, "{count}").and_then(|count| count.parse().ok());
        let (listed, items) = match (count, inside(Listed::Elements, "{rows}")) {
            (Some(count @ 1..=LONGEST_SERIES), _) => (Listed::Series, (1..=count).map(Expr::int).collect()),
            (_, Some(list)) => {
                let grammar = Grammar(*self.dialect);
                let mut cursor = Cursor::new(&grammar, cursor::tokens(&grammar, &format!("({list})"), self.line)?);
                let items = cursor.list(Cursor::expr)?;
                cursor.expect_token(Token::EOF)?;
                (Listed::Elements, self.exprs(&items)?)
            }
            _ => return Ok(None),
        };
        let query = Query::of_rows(items.into_iter().map(|item: Expr| vec![item])).filter(|query| listed.fits(query));
        Ok(query.map(|query| (listed, Named { query, names: vec![self.listed_name(listed, 0)] })))
    }
}
