//! Keeping a statement inside the scratch database.

use super::places::{Place, places};
use super::token::{Kind, Token, Tokens};
use super::{Outcome, Reader, refuse};
use crate::parse::{self, excerpt};

const DEEPEST_BRACKETS: usize = 120;
const OUTSIDE: &str = "may reach outside the scratch database";

impl Reader {
    /// The statement less the names of the script's own databases and schemas, for which the scratch database stands.
    pub(super) fn localise<'a>(&self, tokens: Vec<Token<'a>>) -> Vec<Token<'a>> {
        let is_own = |name: &str| self.own_schemas.iter().any(|own| own == name);
        if self.own_schemas.is_empty() {
            return tokens;
        }
        let places = places(&tokens, &self.dialect.scripts().clause_words);
        let is_qualifier = |at: usize| {
            tokens.at(at + 1).is(".")
                && tokens.at(at).is_name()
                && !tokens.before(at).is(".")
                && is_own(&tokens[at].folded())
                && !names_a_column(&tokens, &places, at)
        };
        let dropped: Vec<bool> = (0..tokens.len()).map(is_qualifier).collect();
        let is_sequence =
            |at: usize| tokens.before(at).is("(") && tokens.at(at.wrapping_sub(2)).is_any("NEXTVAL SETVAL");
        let sequences: Vec<usize> = (0..tokens.len()).filter(|&at| is_sequence(at)).collect();
        let (mut kept, mut gap) = (Vec::with_capacity(tokens.len()), None);
        for (at, mut token) in tokens.into_iter().enumerate() {
            if dropped[at] || at > 0 && dropped[at - 1] {
                // The name must not run into the token before its qualifier.
                let touches_word = token.gap.is_empty() && kept.before(kept.len()).kind != Kind::Symbol;
                gap.get_or_insert(if touches_word { " " } else { token.gap });
                continue;
            }
            if token.text.starts_with('\'')
                && sequences.binary_search(&at).is_ok()
                && let Some((schema, name)) = token.text[1..].split_once('.')
                && is_own(&schema.trim_matches('"').to_lowercase())
            {
                token.text = format!("'{name}").into();
            }
            token.gap = gap.take().unwrap_or(token.gap);
            kept.push(token);
        }
        kept
    }

    /// Refuses, by name, whatever in a statement could read or change anything but the scratch database.
    pub(super) fn confine(&self, tokens: &[Token]) -> Outcome<()> {
        let rules = self.dialect.scripts();
        let (places, mut depth) = (places(tokens, &rules.clause_words), 0usize);
        for (at, token) in tokens.iter().enumerate() {
            match token.kind {
                Kind::Word | Kind::Name => self.confine_name(tokens, &places, at)?,
                Kind::Text if places[at] == Place::Table => self.confine_name(tokens, &places, at)?,
                Kind::Hint => parse::check_hint(&self.dialect, &token.text, token.line)?,
                Kind::Symbol if token.is(";") => return refuse(token, "a `;` inside a statement is not supported"),
                // Such a name may hide its letters behind escapes.
                Kind::Symbol if token.is("&") && tokens.before(at).is("U") && tokens.at(at + 1).kind == Kind::Name => {
                    return refuse(token, "a name with Unicode escapes (U&\"...\") is not supported");
                }
                // CockroachDB runs a statement in brackets, and reads its result as a table.
                Kind::Symbol
                    if token.is("[") && places[at] == Place::Other && tokens.before(at).is_any("FROM JOIN , (") =>
                {
                    return refuse(token, format!("a statement in square brackets {OUTSIDE}"));
                }
                Kind::Symbol if token.is_any("( [ {") => depth += 1,
                Kind::Symbol if token.is_any(") ] }") => depth = depth.saturating_sub(1),
                Kind::Symbol | Kind::Text | Kind::Number | Kind::Variable => {}
            }
            if depth > DEEPEST_BRACKETS {
                return refuse(token, "the statement is nested too deeply");
            }
            if token.is("ENGINE") && places[at] != Place::Expression {
                self.confine_engine(tokens, at, depth)?;
            }
        }
        Ok(())
    }

    fn confine_name(&self, tokens: &[Token], places: &[Place], at: usize) -> Outcome<()> {
        let (rules, token, name) = (self.dialect.scripts(), &tokens[at], tokens[at].folded());
        let (is_call, is_table) = (tokens.at(at + 1).is("("), places[at] == Place::Table);
        let shown = || excerpt(&token.bare());
        if tokens.at(at + 1).is(".") && !tokens.at(at + 2).is("*") && !names_a_column(tokens, places, at) {
            let parts = if tokens.at(at + 3).is(".") { 5 } else { 3 };
            let name = excerpt(&tokens[at..tokens.len().min(at + parts)].sql());
            return refuse(token, format!("the qualified name {name} {OUTSIDE}"));
        }
        if is_call && (rules.outside_functions.has(&name) || self.installed_functions.contains(&name)) {
            return refuse(token, format!("the function {} {OUTSIDE}", shown().to_uppercase()));
        }
        let is_harmless =
            || rules.harmless_names.has(&name) || tokens[0].is("ANALYZE") && rules.bookkeeping_tables.has(&name);
        // DuckDB reads a name with a file's ending from that file.
        if rules.outside_names.has(&name) && !is_harmless() || is_table && name.contains(['.', '/']) {
            let name =
                if is_call { format!("function {}", shown().to_uppercase()) } else { format!("name {}", shown()) };
            return refuse(token, format!("the {name} {OUTSIDE}"));
        }
        let is_read = !tokens.before(at).is_any("TABLE INTO REFERENCES") && !token.is("IF");
        if is_table && is_call && is_read && !rules.table_functions.has(&name) {
            return refuse(token, format!("the table function {} {OUTSIDE}", shown()));
        }
        match rules.outside_phrases.iter().find(|phrase| tokens.has_at(at, phrase)) {
            Some(phrase) => refuse(token, format!("{} {OUTSIDE}", phrase.trim_end_matches(" ="))),
            None => Ok(()),
        }
    }

    /// Some storage engines keep their tables in other servers or in files of the user's choosing.
    fn confine_engine(&self, tokens: &[Token], at: usize, depth: usize) -> Outcome<()> {
        let is_assigned = tokens.at(at + 1).is("=");
        let engine = tokens.at(at + 1 + usize::from(is_assigned));
        let is_column = tokens.before(at).is_any("ADD COLUMN CHANGE DROP")
            || depth > 0 && tokens.before(at).is_any("( ,")
            || !tokens.at(0).is_any("CREATE ALTER");
        match &self.dialect.scripts().storage_engines {
            Some(known)
                if (is_assigned || !is_column) && engine.kind != Kind::Symbol && !known.has(&engine.folded()) =>
            {
                refuse(engine, format!("the storage engine {} {OUTSIDE}", excerpt(&engine.bare())))
            }
            _ => Ok(()),
        }
    }
}

/// Whether the dotted name that starts at `at` can only be `table.column`.
fn names_a_column(tokens: &[Token], places: &[Place], at: usize) -> bool {
    let (previous, earlier) = (tokens.before(at), tokens.at(at.wrapping_sub(2)));
    let is_sequence =
        previous.is("FOR") && earlier.is("VALUE") || previous.is("(") && earlier.is_any("NEXTVAL LASTVAL SETVAL");
    let is_type = previous.is_any("COLLATE AS") || previous.is(":") && earlier.is(":");
    places[at] == Place::Expression && !tokens.at(at + 3).is_any(". (") && !is_sequence && !is_type
}
