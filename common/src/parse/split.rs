//! Cutting a script into statements.
//!
//! Statements run as written, so what is a comment or a string here must be one to the engine too. Every form on
//! which lexers are known to differ is refused, as is every character that no accepted statement needs.

use super::syntax::Syntax;
use super::{Outcome, Refusal, excerpt};
use crate::dialect::{Dialect, Strings};

const PUNCTUATION: &str = "(),.*+-/%=<>!|:@&~";

pub struct Statement<'a> {
    /// From its first token to its last.
    pub text: &'a str,
    /// The same, with comments other than hints blanked out.
    pub code: String,
    pub line: usize,
}

/// `line` is the number of the text's first line.
pub fn statements<'a>(dialect: &Dialect, text: &'a str, line: usize) -> Outcome<Vec<Statement<'a>>> {
    let mut scanner = Scanner {
        has_arrays: dialect.constructs().has_bracketed_arrays(),
        syntax: Syntax::of(dialect),
        strings: dialect.spelling().strings,
        rest: text,
        line,
    };
    let mut statements = Vec::new();
    while !scanner.rest.is_empty() {
        statements.extend(scanner.statement()?);
    }
    Ok(statements)
}

struct Scanner<'a> {
    /// Whether square brackets hold an array, and never a name.
    has_arrays: bool,
    syntax: &'static Syntax,
    strings: Strings,
    rest: &'a str,
    line: usize,
}

#[derive(PartialEq)]
enum Piece {
    Blank,
    Hint,
    Token,
    End,
}

impl<'a> Scanner<'a> {
    /// Reads up to a semicolon or the end. `None` if there are only comments before it.
    fn statement(&mut self) -> Outcome<Option<Statement<'a>>> {
        let (mut start, mut code, mut length) = (None, String::new(), 0);
        while let Some(first) = self.rest.chars().next() {
            let (piece, size) = self.piece(first)?;
            if piece == Piece::Token {
                start.get_or_insert((self.rest, self.line));
            }
            let (text, rest) = self.rest.split_at(size);
            if let Some(at) = text.find('\0') {
                self.line += text[..at].matches('\n').count();
                return self.refuse("a NUL character is not supported; is the file UTF-16?");
            }
            self.rest = rest;
            self.line += text.matches('\n').count();
            match piece {
                Piece::End => break,
                _ if start.is_none() => {}
                Piece::Blank => code.extend(text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' })),
                Piece::Hint => code.push_str(text),
                Piece::Token => {
                    code.push_str(text);
                    length = code.len();
                }
            }
        }
        code.truncate(length);
        Ok(start.map(|(text, line)| Statement { text: &text[..length], code, line }))
    }

    /// What comes next, and its length in bytes.
    fn piece(&self, first: char) -> Outcome<(Piece, usize)> {
        let rest = self.rest;
        Ok(match first {
            ';' => (Piece::End, 1),
            ' ' | '\t' | '\r' | '\n' | '\0' => (Piece::Blank, 1),
            '-' if rest.starts_with("--") => (Piece::Blank, self.line_comment()?),
            '#' if self.syntax.hash_comments => (Piece::Blank, self.line_comment()?),
            '/' if rest.starts_with("/*") => self.block_comment()?,
            _ if self.syntax.string_quotes.contains(&first) => (Piece::Token, self.string(0)?),
            _ if self.syntax.name_quotes.contains(&first) => (Piece::Token, self.quoted(0, None)?),
            _ if rest.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) => {
                (Piece::Token, self.number()?)
            }
            _ if is_word(first) => (Piece::Token, self.word()?),
            _ if PUNCTUATION.contains(first) => (Piece::Token, 1),
            '[' | ']' if self.has_arrays => (Piece::Token, 1),
            _ => {
                let context = excerpt(rest.lines().next().unwrap_or_default());
                return self.refuse(format!("the character {first:?} is not supported here: {context}"));
            }
        })
    }

    fn line_comment(&self) -> Outcome<usize> {
        let comment = self.rest.split('\n').next().unwrap_or_default();
        let follows_dashes = comment.strip_prefix("--").and_then(|text| text.chars().next());
        if self.syntax.hash_comments && follows_dashes.is_some_and(|next| !matches!(next, ' ' | '\t' | '\r')) {
            return self.refuse("`--` starts no comment in this engine unless a space follows it");
        }
        if comment.trim_end_matches('\r').contains('\r') {
            return self.refuse("a carriage return inside a comment ends it in some engines only");
        }
        Ok(comment.len())
    }

    fn block_comment(&self) -> Outcome<(Piece, usize)> {
        let Some(length) = self.rest[2..].find("*/") else { return self.refuse("this comment has no end") };
        let body = &self.rest[2..2 + length];
        if body.trim_start_matches(|c: char| c.is_ascii_alphabetic()).starts_with('!') {
            return self.refuse("an executable comment (/*! ... */) is not supported");
        }
        if body.contains("/*") || body.ends_with('/') {
            return self.refuse("a comment inside a comment is not supported");
        }
        Ok((if body.starts_with('+') { Piece::Hint } else { Piece::Blank }, length + 4))
    }

    /// `prefix` is 1 after an `E`.
    fn string(&self, prefix: usize) -> Outcome<usize> {
        let escapes = match self.strings {
            Strings::Escaped => Some("0'\"bnrtZ\\%_"),
            Strings::EscapedWithPrefix if prefix == 1 => Some("'bfnrt\\"),
            // A server setting decides whether a backslash escapes here.
            Strings::EscapedWithPrefix => Some(""),
            Strings::Concatenated(_) => None,
        };
        self.quoted(prefix, escapes)
    }

    /// `escapes` are the characters that a backslash may precede, if it is special at all.
    fn quoted(&self, start: usize, escapes: Option<&str>) -> Outcome<usize> {
        let mut characters = self.rest.char_indices().skip(start).peekable();
        let quote = characters.next().map(|(_, quote)| quote);
        while let Some((at, character)) = characters.next() {
            if Some(character) == quote && characters.next_if(|(_, next)| *next == character).is_none() {
                return Ok(at + 1);
            }
            if let Some(escapes) = escapes.filter(|_| character == '\\')
                && characters.next_if(|(_, next)| escapes.contains(*next)).is_none()
            {
                let advice = if escapes.is_empty() { "; write E'...' and double it" } else { "" };
                return self
                    .refuse(format!("this backslash is not supported: {}{advice}", excerpt(self.up_to(at + 2))));
            }
        }
        self.refuse(format!("this quotation has no end: {}", excerpt(self.rest)))
    }

    fn number(&self) -> Outcome<usize> {
        let mut previous = ' ';
        let is_part = |c: char| {
            let after_exponent = matches!(std::mem::replace(&mut previous, c), 'e' | 'E');
            is_word(c) || c == '.' || after_exponent && matches!(c, '+' | '-')
        };
        let length = self.rest.len() - self.rest.trim_start_matches(is_part).len();
        if self.rest[..length].parse::<f64>().is_err() {
            return self.refuse(format!("{} is not a decimal number", excerpt(&self.rest[..length])));
        }
        Ok(length)
    }

    fn word(&self) -> Outcome<usize> {
        let (word, after) = self.rest.split_at(self.rest.find(|c| !is_word(c)).unwrap_or(self.rest.len()));
        if !after.starts_with(&self.syntax.string_quotes[..])
            || word.len() > 1 && word.bytes().all(|b| b.is_ascii_alphabetic())
        {
            Ok(word.len())
        } else if word.eq_ignore_ascii_case("e") && self.strings == Strings::EscapedWithPrefix {
            self.string(1)
        } else {
            self.refuse(format!("a string with the prefix {} is not supported", excerpt(word)))
        }
    }

    fn up_to(&self, end: usize) -> &str {
        self.rest.get(..end).unwrap_or(self.rest)
    }

    fn refuse<T>(&self, what: impl Into<String>) -> Outcome<T> {
        Err(Refusal { line: self.line, what: what.into() })
    }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
