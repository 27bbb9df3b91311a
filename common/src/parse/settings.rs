//! SET and PRAGMA: only this session's plan controls, and what the dialect's preamble sets.

use sqlparser::tokenizer::Token;

use super::cursor::{self, Cursor};
use super::syntax::Grammar;
use super::{Outcome, Reader, Refusal, excerpt};
use crate::control::Control;
use crate::dialect::Settings;

#[derive(PartialEq)]
pub(super) struct Assignment {
    /// In lower case.
    name: String,
    /// As SQL text.
    value: String,
}

impl Reader<'_> {
    pub(super) fn settings(&mut self, cursor: &mut Cursor) -> Outcome<()> {
        loop {
            self.line = cursor.line();
            self.assign(assignment(cursor)?)?;
            // Elsewhere a comma continues the value.
            if self.dialect.spelling().settings != Settings::SetList || !cursor.take_token(Token::Comma) {
                return Ok(());
            }
        }
    }

    pub(super) fn assign(&mut self, Assignment { name, value }: Assignment) -> Outcome<()> {
        let Some(default) = self.syntax.plan_setting_default(&name) else {
            return match self.preamble()?.into_iter().find(|pinned| pinned.name == name) {
                Some(pinned) if pinned.value.eq_ignore_ascii_case(&value) => Ok(()),
                Some(pinned) => self.refuse(format!("{name} changes what a query means; it must be {}", pinned.value)),
                None => self.refuse(format!("the setting {} is not a known plan control", excerpt(&name))),
            };
        };
        let value_text = value.trim_matches('\'').to_ascii_lowercase();
        let members = value_text.split(',').map(str::trim).filter(|member| !member.is_empty());
        match name.as_str() {
            "optimizer_switch" => members.into_iter().try_for_each(|flag| self.switch(flag))?,
            "disabled_optimizers" => {
                self.switch("default")?;
                members.filter(|name| *name != "default").try_for_each(|name| self.switch(&format!("{name}=off")))?;
            }
            _ => {
                self.controls.retain(|control| !matches!(control, Control::Setting { name: set, .. } if *set == name));
                if !value.eq_ignore_ascii_case(default) {
                    self.controls.push(Control::Setting { name, value, default: default.into() });
                }
            }
        }
        Ok(())
    }

    fn switch(&mut self, flag: &str) -> Outcome<()> {
        let (name, state) = flag.split_once('=').map_or((flag, ""), |(name, state)| (name.trim(), state.trim()));
        let replaced = |set: &str| set == name || flag == "default";
        self.controls.retain(|control| !matches!(control, Control::Switch { name, .. } if replaced(name)));
        match state {
            "on" | "off" => self.controls.push(Control::Switch { name: name.into(), on: state == "on" }),
            _ if state == "default" || flag == "default" => {}
            _ => return self.refuse(format!("the switch {} is neither on, off nor default", excerpt(flag))),
        }
        Ok(())
    }

    fn preamble(&self) -> Outcome<Vec<Assignment>> {
        let grammar = Grammar(*self.dialect);
        let mut assignments = Vec::new();
        for statement in &self.dialect.preamble() {
            let mut cursor = Cursor::new(&grammar, cursor::tokens(&grammar, statement, self.line)?);
            // Each assignment follows the statement's keyword or a comma.
            while cursor.next() != Token::EOF {
                assignments.push(assignment(&mut cursor)?);
            }
        }
        Ok(assignments)
    }
}

pub(super) fn assignment(cursor: &mut Cursor) -> Outcome<Assignment> {
    let line = cursor.line();
    let refuse = |what: String| Err(Refusal { line, what });
    let has_sigil = cursor.take_token(Token::AtAt);
    if ["GLOBAL", "PERSIST", "PERSIST_ONLY"].iter().any(|scope| cursor.sees(&[scope])) {
        return refuse(format!("SET {} reaches outside the session", cursor.peek()));
    }
    if *cursor.peek() == Token::AtSign {
        return refuse("a user variable is not supported".into());
    }
    if cursor.take(&["SESSION"]) && has_sigil {
        cursor.expect_token(Token::Period)?;
    }
    let mut name = word(cursor)?.to_ascii_lowercase();
    while cursor.take_token(Token::Period) {
        name = format!("{name}.{}", word(cursor)?.to_ascii_lowercase());
    }
    let value = if name == "names" {
        let charset = value(cursor)?;
        let both = if cursor.take(&["COLLATE"]) { format!("{charset} COLLATE {}", value(cursor)?) } else { charset };
        both.replace('\'', "")
    } else if cursor.take_token(Token::Eq) || cursor.take(&["TO"]) {
        value(cursor)?
    } else if cursor.take_token(Token::LParen) {
        let value = value(cursor)?;
        cursor.expect_token(Token::RParen)?;
        value
    } else {
        return refuse(format!("{} is not a plan control being given a value", excerpt(&name)));
    };
    Ok(Assignment { name, value })
}

fn word(cursor: &mut Cursor) -> Outcome<String> {
    match cursor.peek() {
        Token::Word(word) if word.quote_style.is_none() => Ok(cursor.next().to_string()),
        _ => cursor.expected("a word"),
    }
}

/// A word, a number or a plain string: nothing that the engine would evaluate.
fn value(cursor: &mut Cursor) -> Outcome<String> {
    let is_plain = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || " \n\t_,=.:-".contains(c));
    let sign = if cursor.take_token(Token::Minus) { "-" } else { "" };
    match cursor.peek() {
        Token::Number(..) => Ok(format!("{sign}{}", cursor.next())),
        Token::SingleQuotedString(text) if sign.is_empty() && is_plain(text) => Ok(cursor.next().to_string()),
        Token::Word(_) if sign.is_empty() => word(cursor),
        _ => cursor.expected("a word, a number or a plain string"),
    }
}
