//! The tokens of a statement. What is sent to an engine is written from these, so it is what the guard saw.

use std::borrow::Cow;

use crate::dialect::Dialect;
use crate::dialect::syntax::{Names, Syntax};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Word,
    /// A name in quotes.
    Name,
    Text,
    Number,
    /// `@name` or `@@name`.
    Variable,
    /// One character.
    Symbol,
    Hint,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: Cow<'a, str>,
    /// What stands for the white space and comments before it.
    pub gap: &'static str,
    pub line: usize,
}

/// What lies beyond either end of a statement.
static NOTHING: Token = Token { kind: Kind::Symbol, text: Cow::Borrowed(""), gap: " ", line: 0 };

impl Token<'_> {
    /// Whether it is this keyword or symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && self.text.eq_ignore_ascii_case(text)
    }

    /// The same, for any of several with spaces between.
    pub fn is_any(&self, texts: &str) -> bool {
        texts.split(' ').any(|text| self.is(text))
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Name)
    }

    /// Without its quotes. A string keeps its backslashes.
    pub fn bare(&self) -> Cow<'_, str> {
        if !matches!(self.kind, Kind::Name | Kind::Text) {
            return Cow::Borrowed(&self.text);
        }
        let quoted = self.text.trim_start_matches(['E', 'X']);
        let (inside, quote) = (&quoted[1..quoted.len() - 1], &quoted[quoted.len() - 1..]);
        if inside.contains(quote) { inside.replace(&quote.repeat(2), quote).into() } else { inside.into() }
    }

    /// For telling whether two names may be one.
    pub fn folded(&self) -> String {
        self.bare().to_lowercase()
    }

    /// A name as the engine keeps it.
    pub fn stored(&self, dialect: &Dialect) -> String {
        let folds = self.kind == Kind::Word && Syntax::of(dialect).names == Names::Fold;
        if folds { self.text.to_ascii_lowercase() } else { self.bare().into() }
    }

    /// The value of a string, in a dialect whose plain strings do or do not have escapes.
    pub fn string(&self, has_escapes: bool) -> String {
        if has_escapes || self.text.starts_with('E') { unescape(&self.bare()) } else { self.bare().into() }
    }
}

pub fn unescape(text: &str) -> String {
    let (mut value, mut characters) = (String::with_capacity(text.len()), text.chars());
    while let Some(character) = characters.next() {
        match (character == '\\').then(|| characters.next()).flatten() {
            None => value.push(character),
            Some(wildcard @ ('%' | '_')) => value.extend(['\\', wildcard]),
            Some(escape) => value.push("0bnrtZ".find(escape).map_or(escape, |at| b"\0\x08\n\r\t\x1a"[at].into())),
        }
    }
    value
}

/// Looking about in a run of tokens.
pub trait Tokens<'a> {
    fn all(&self) -> &[Token<'a>];

    fn at(&self, position: usize) -> &Token<'a> {
        self.all().get(position).unwrap_or(&NOTHING)
    }

    fn before(&self, position: usize) -> &Token<'a> {
        self.at(position.wrapping_sub(1))
    }

    /// Whether these words and symbols, with spaces between, start at `position`.
    fn has_at(&self, position: usize, phrase: &str) -> bool {
        phrase.split(' ').enumerate().all(|(ahead, text)| self.at(position.saturating_add(ahead)).is(text))
    }

    fn opens_with(&self, phrase: &str) -> bool {
        self.has_at(0, phrase)
    }

    fn find(&self, phrase: &str) -> Option<usize> {
        (0..self.all().len()).find(|&position| self.has_at(position, phrase))
    }

    /// Whether the token is a part of a dotted name, and so no keyword.
    fn is_dotted(&self, position: usize) -> bool {
        let touches = |dot: &Token, second: &Token| dot.is(".") && second.gap.is_empty();
        touches(self.before(position), self.at(position)) || touches(self.at(position + 1), self.at(position + 1))
    }

    /// The position after the token at `position`, or after the brackets that it opens.
    fn after(&self, position: usize) -> usize {
        let mut depth = 0;
        for (at, token) in self.all().iter().enumerate().skip(position) {
            depth += i32::from(token.is_any("( [ {")) - i32::from(token.is_any(") ] }"));
            if depth <= 0 {
                return at + 1;
            }
        }
        self.all().len().max(position + 1)
    }

    /// What the brackets at `position` hold.
    fn inside(&self, position: usize) -> &[Token<'a>] {
        self.all().get(position + 1..self.after(position) - 1).unwrap_or_default()
    }

    /// The positions that are outside all brackets, and those of the opening brackets.
    fn outer(&self) -> Vec<usize> {
        let positions = std::iter::successors(Some(0), |&position| Some(self.after(position)));
        positions.take_while(|&position| position < self.all().len()).collect()
    }

    /// The parts between the commas that are outside all brackets.
    fn parts(&self) -> Vec<&[Token<'a>]> {
        let (tokens, mut start) = (self.all(), 0);
        let ends = self.outer().into_iter().filter(|&position| tokens[position].is(",")).chain([tokens.len()]);
        ends.map(|end| &tokens[std::mem::replace(&mut start, end + 1)..end]).filter(|part| !part.is_empty()).collect()
    }

    fn sql(&self) -> String {
        let pieces = self.all().iter().flat_map(|token| [token.gap, &*token.text]);
        pieces.skip(1).collect()
    }

    /// Its first few words, to name a statement by.
    fn headline(&self, words: usize) -> String {
        let words = self.all().iter().take(words).take_while(|token| token.kind == Kind::Word).count();
        crate::parse::excerpt(&self.all()[..words.max(1).min(self.all().len())].sql())
    }
}

impl<'a> Tokens<'a> for [Token<'a>] {
    fn all(&self) -> &[Token<'a>] {
        self
    }
}
