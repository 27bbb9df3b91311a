//! What can be told of a query from its tokens.

use std::collections::BTreeSet;

use super::lex::Lexer;
use super::openness::{Openness, Survey, Usage};
use super::places::{Place, places};
use super::token::{Kind, Token, Tokens};
use crate::dialect::Dialect;

/// After a table, these are no alias.
const AFTER_TABLES: &str = "ON USING WHERE GROUP HAVING ORDER LIMIT OFFSET FETCH WINDOW QUALIFY UNION EXCEPT INTERSECT \
    JOIN INNER LEFT RIGHT FULL CROSS NATURAL STRAIGHT_JOIN SEMI ANTI ASOF USE FORCE IGNORE INDEXED NOT FOR PARTITION";

pub struct Sketch<'a> {
    pub(super) dialect: Dialect,
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) references: Vec<Reference>,
}

/// A table, view or common table expression in FROM. Its fields are positions of tokens.
pub(super) struct Reference {
    pub name: usize,
    /// Its alias, or else its name again.
    pub label: usize,
    pub select: usize,
}

impl<'a> Sketch<'a> {
    /// Of a step's SELECT, or of a view's definition.
    pub fn new(dialect: &Dialect, text: &'a str) -> Sketch<'a> {
        let mut tokens = Lexer::tokens(dialect, text);
        if tokens.opens_with("CREATE") {
            let body = tokens.outer().into_iter().find(|&at| tokens[at].is("AS")).map_or(0, |at| at + 1);
            tokens.drain(..body);
        }
        let (places, mut references) = (places(&tokens, &dialect.scripts().clause_words), Vec::new());
        let (mut select, mut enclosing) = (0, Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            let next = tokens.at(at + 1);
            if token.is("SELECT") {
                select = at;
            } else if token.is("(") {
                enclosing.push(select);
            } else if token.is(")") {
                select = enclosing.pop().unwrap_or(select);
            } else if places[at] == Place::Table && !next.is("(") || tokens.before(at).is("IN") && token.is_name() {
                let is_alias = next.is_name() && !next.is_any(AFTER_TABLES);
                references.push(Reference {
                    name: at,
                    label: at + usize::from(is_alias) + usize::from(next.is("AS")),
                    select,
                });
            }
        }
        Sketch { dialect: *dialect, tokens, references }
    }

    /// The names that it reads from, as the engine keeps them.
    pub fn tables(&self) -> BTreeSet<String> {
        self.references.iter().map(|reference| self.tokens[reference.name].stored(&self.dialect)).collect()
    }

    /// Whether two tables meet in it, in a join or through a subquery.
    pub fn is_join(&self) -> bool {
        self.references.len() > 1
    }

    pub fn changes_rows(&self) -> bool {
        self.tokens
            .outer()
            .into_iter()
            .any(|at| self.tokens[at].is_any("UPDATE DELETE") && !self.tokens.before(at).is_any("ON KEY DO"))
    }

    pub fn constants(&self) -> Vec<String> {
        let constants = self.tokens.iter().filter(|token| matches!(token.kind, Kind::Text | Kind::Number));
        constants.map(|token| token.bare().into()).collect()
    }

    /// `has_column` is asked about a table and a column, both in lower case.
    pub fn openness(&self, views: &[Sketch], has_column: &dyn Fn(&str, &str) -> bool) -> Openness {
        let mut survey = Survey { dialect: &self.dialect, has_column, found: Openness::default() };
        survey.statement(&self.tokens, Usage::Result);
        views.iter().for_each(|view| survey.statement(&view.tokens, Usage::Rows));
        survey.found
    }
}

/// Every name in a step, in lower case.
pub fn names(dialect: &Dialect, text: &str) -> BTreeSet<String> {
    Lexer::tokens(dialect, text).iter().filter(|token| token.is_name()).map(Token::folded).collect()
}

/// Each column of a CREATE TABLE that names a collation, in lower case, with that collation.
pub fn column_collations(dialect: &Dialect, definition: &str) -> Vec<(String, String)> {
    let tokens = Lexer::tokens(dialect, definition);
    let collation = |column: &[Token]| {
        let at = column.outer().into_iter().rfind(|&at| column[at].is("COLLATE"))? + 1;
        // A chain of collations, or one in brackets, is known to nobody by its first token.
        let name = if column.at(at + 1).is(".") { column[at..].sql() } else { column.at(at).bare().into() };
        Some((column[0].folded(), name))
    };
    tokens.find("(").map_or(Vec::new(), |at| tokens.inside(at).parts().into_iter().filter_map(collation).collect())
}
