//! Optimiser hints and index hints.

use sqlparser::ast as sql;
use sqlparser::tokenizer::Token;

use super::cursor::{self, Cursor};
use super::syntax::Grammar;
use super::{Outcome, Reader, excerpt, settings};
use crate::ast::{Alias, Source};
use crate::control::Control;
use crate::database::IndexKind;

/// Hints that choose a plan, each also with `NO_` before it. So do a dialect's controls. Others set time limits
/// and the like.
const PLAN_HINTS: &str = "AGG_TO_COP BKA BNL DECORRELATE DERIVED_CONDITION_PUSHDOWN FORCE_INDEX GROUP_INDEX HASH_AGG \
    HASH_JOIN HASH_JOIN_BUILD HASH_JOIN_PROBE ICP IGNORE_INDEX INDEX INDEX_HASH_JOIN INDEX_JOIN INDEX_MERGE \
    INDEX_MERGE_JOIN INL_HASH_JOIN INL_JOIN INL_MERGE_JOIN JOIN_FIXED_ORDER JOIN_INDEX JOIN_ORDER JOIN_PREFIX \
    JOIN_SUFFIX LEADING MERGE MERGE_JOIN MRR NTH_PLAN ORDER_INDEX QB_NAME RANGE_OPTIMIZATION ROWID_FILTER SEMIJOIN \
    SEMI_JOIN_REWRITE SKIP_SCAN SPLIT_MATERIALIZED STRAIGHT_JOIN STREAM_AGG SUBQUERY USE_INDEX USE_INDEX_MERGE USE_TOJA";

pub(super) struct Hint {
    name: String,
    arguments: Vec<Token>,
}

impl Reader<'_> {
    /// Reads the inside of `/*+ ... */`. SET_VAR counts as the setting that it makes.
    pub(super) fn read_hints(&mut self, text: &str) -> Outcome<Vec<Hint>> {
        // Engines lex hints by rules of their own, in which a quotation may run past the comment's end.
        let is_plain = |c: char| c.is_ascii_alphanumeric() || " \t\r\n_(),.=@'`".contains(c);
        if !text.chars().all(is_plain) {
            return self.refuse(format!("this hint is not supported: {}", excerpt(text.trim())));
        }
        let grammar = Grammar(*self.dialect);
        let mut cursor = Cursor::new(&grammar, cursor::tokens(&grammar, text, self.line)?);
        let mut hints = Vec::new();
        while !cursor.at_end() {
            let name = cursor.next().to_string().to_ascii_uppercase();
            let own = self.dialect.description().controls.values().flatten().filter_map(|entry| entry.hint.as_ref());
            let mut known = PLAN_HINTS.split(' ').chain(own.map(|hint| hint.name.trim_start_matches("NO_")));
            if name != "SET_VAR" && !known.any(|known| known == name.trim_start_matches("NO_")) {
                return self.refuse(format!("the hint {} is not a known plan control", excerpt(&name)));
            }
            cursor.expect_token(Token::LParen)?;
            if name == "SET_VAR" {
                self.assign(settings::assignment(&mut cursor)?)?;
            } else {
                let mut arguments = Vec::new();
                while matches!(cursor.peek(), Token::Word(_) | Token::Number(..) | Token::Comma | Token::AtSign) {
                    arguments.push(cursor.next());
                }
                hints.push(Hint { name, arguments });
            }
            cursor.expect_token(Token::RParen)?;
            cursor.take_token(Token::Comma);
        }
        Ok(hints)
    }

    /// Keeps the hints of the innermost SELECT that a `Control` can express. The others stay in the text as written.
    pub(super) fn keep_hints(&mut self, comments: &[sql::OptimizerHint], from: &Source) -> Outcome<()> {
        let block = from.aliases()[0];
        for comment in comments {
            for Hint { name, arguments } in self.read_hints(&comment.text)? {
                if name == "QB_NAME" || arguments.contains(&Token::AtSign) {
                    continue;
                }
                let words: Vec<&Token> = arguments.iter().filter(|token| **token != Token::Comma).collect();
                let table = |token: &&Token| match token {
                    Token::Word(word) => self.local_alias(&word.value),
                    _ => None,
                };
                let tables: Vec<Alias> = words.iter().map_while(table).collect();
                let rest: Vec<String> = words[tables.len()..].iter().map(ToString::to_string).collect();
                let argument = (!rest.is_empty()).then(|| rest.join(", "));
                self.add_control(Control::Hint { block, name, tables, argument });
            }
        }
        Ok(())
    }

    pub(super) fn keep_index_hint(&mut self, directive: &sql::TableIndexDirective, alias: Alias, table: usize) {
        let named = match directive {
            sql::TableIndexDirective::IndexedBy(index) => Some(index),
            sql::TableIndexDirective::MySql(hint) if hint.hint_type != sql::TableIndexHintType::Ignore => {
                hint.index_names.first()
            }
            sql::TableIndexDirective::MySql(_) | sql::TableIndexDirective::NotIndexed => None,
        };
        let Some(named) = named else { return self.add_control(Control::IgnoreIndexes { alias }) };
        let index = self.database.tables[table].indexes.iter().find(|index| {
            let name = if index.kind == IndexKind::Primary { "primary" } else { &index.name };
            name.eq_ignore_ascii_case(&named.value)
        });
        if let Some(index) = index {
            self.add_control(Control::ForceIndex { alias, index: index.name.clone() });
        }
    }
}
