//! Cutting a script into statements of tokens.
//!
//! Engines differ on where a comment or a string ends. So no comment is passed on, an executable one is opened here,
//! and a quote inside a string is always doubled: every lexer then cuts the text that is sent as this one did.

use std::borrow::Cow;

use super::client::{self, Session};
use super::decode;
use super::token::{Kind, Token, Tokens};
use crate::dialect::syntax::Syntax;
use crate::dialect::{Dialect, Strings};
use crate::parse::{Refusal, excerpt};

type Outcome<T> = Result<T, Refusal>;

pub enum Piece<'a> {
    Statement(Vec<Token<'a>>),
    /// `COPY ... FROM stdin`, and the lines that follow it.
    Copy(Vec<Token<'a>>, &'a str),
    /// A line for the client and not for the engine, and its number.
    Command(&'a str, usize),
}

pub struct Lexer<'a> {
    dialect: Dialect,
    /// As executable comments give it: 80028 for 8.0.28.
    version: u32,
    rest: &'a str,
    line: usize,
    starts_line: bool,
    delimiter: &'a str,
    in_executable_comment: bool,
    session: Session,
    gap: &'static str,
}

impl<'a> Lexer<'a> {
    pub fn new(dialect: &Dialect, version: u32, text: &'a str, line: usize) -> Lexer<'a> {
        Lexer {
            dialect: *dialect,
            version,
            rest: text,
            line,
            starts_line: true,
            delimiter: ";",
            in_executable_comment: false,
            session: Session::default(),
            gap: "",
        }
    }

    /// The tokens of a statement that has been through a lexer before.
    pub fn tokens(dialect: &Dialect, text: &'a str) -> Vec<Token<'a>> {
        match Lexer::new(dialect, 0, text, 1).piece() {
            Ok(Some(Piece::Statement(tokens))) => tokens,
            _ => Vec::new(),
        }
    }

    pub fn piece(&mut self) -> Outcome<Option<Piece<'a>>> {
        let mut tokens: Vec<Token> = Vec::new();
        while !self.rest.is_empty() {
            if std::mem::take(&mut self.starts_line) {
                if !tokens.is_empty() {
                    self.advance(self.session.continuation(self.rest));
                } else if let Some(command) = self.open_line() {
                    return Ok(Some(command));
                }
            } else if let Some(end) = [self.delimiter, "\\G", "\\g"].iter().find(|end| self.rest.starts_with(**end)) {
                if *end == ";" && is_inside_a_body(&tokens) {
                    self.push(&mut tokens, Kind::Symbol, 1);
                    continue;
                }
                self.advance(end.len());
                if !tokens.is_empty() {
                    break;
                }
            } else {
                self.step(&mut tokens)?;
            }
        }
        if std::mem::take(&mut self.in_executable_comment) {
            return self.refuse("an executable comment (/*! ... */) must end before its statement does");
        }
        if tokens.opens_with("COPY") && tokens.find("FROM STDIN").is_some() {
            return self.copied_lines().map(|lines| Some(Piece::Copy(tokens, lines)));
        }
        Ok((!tokens.is_empty()).then_some(Piece::Statement(tokens)))
    }

    /// Between statements, a line may be a prompt's, a client's output or a client's command.
    fn open_line(&mut self) -> Option<Piece<'a>> {
        let noise = self.session.noise(self.rest);
        self.advance(noise);
        let line = self.rest.split(['\n', '\r']).next().unwrap_or_default();
        if let Some(delimiter) = client::delimiter(line) {
            self.delimiter = delimiter;
        } else if !client::is_command(line) {
            return None;
        }
        self.advance(line.len());
        client::is_command(line).then(|| Piece::Command(line.trim(), self.line))
    }

    fn copied_lines(&mut self) -> Outcome<&'a str> {
        self.advance(self.rest.find('\n').map_or(self.rest.len(), |end| end + 1));
        let lines = self.rest.split_inclusive('\n').take_while(|line| line.trim_end() != "\\.");
        let length: usize = lines.map(str::len).sum();
        if length == self.rest.len() {
            return self.refuse("the rows of this COPY do not end with `\\.`");
        }
        let lines = self.advance(length);
        self.advance(2);
        Ok(lines)
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(length);
        self.line += passed.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        passed
    }

    fn blank(&mut self, length: usize) {
        let passed = self.advance(length);
        self.starts_line = passed == "\n";
        self.gap = if self.starts_line || self.gap == "\n" { "\n" } else { " " };
    }

    fn push(&mut self, tokens: &mut Vec<Token<'a>>, kind: Kind, length: usize) {
        self.push_as(tokens, kind, length, self.rest[..length].into());
    }

    fn push_as(&mut self, tokens: &mut Vec<Token<'a>>, kind: Kind, length: usize, text: Cow<'a, str>) {
        let last = tokens.before(tokens.len());
        // Tokens that were apart in meaning must not run together into a comment or a prefix.
        let would_merge = last.is("-") && text == "-" || kind == Kind::Text && text.starts_with(['E', 'X']);
        let gap = if self.gap.is_empty() && would_merge { " " } else { self.gap };
        tokens.push(Token { kind, text, gap, line: self.line });
        self.gap = "";
        self.advance(length);
    }

    fn step(&mut self, tokens: &mut Vec<Token<'a>>) -> Outcome<()> {
        let (rest, syntax, rules) = (self.rest, Syntax::of(&self.dialect), self.dialect.scripts());
        let Some(first) = rest.chars().next() else { return Ok(()) };
        let line_length = || rest.find('\n').unwrap_or(rest.len());
        let last = tokens.before(tokens.len());
        let touches_last = self.gap.is_empty() && !tokens.is_empty();
        let (follows_name, follows_dot) = (touches_last && last.is_name(), touches_last && last.is("."));
        match first {
            '\0' => return self.refuse("a NUL character is not supported"),
            _ if is_blank(first) => self.blank(first.len_utf8()),
            '-' if rest.starts_with("--") && self.dashes_start_a_comment(tokens) => self.blank(line_length()),
            '#' if syntax.hash_comments || tokens.is_empty() => self.blank(line_length()),
            '/' if rest.starts_with("/*") => self.comment(tokens)?,
            '*' if rest.starts_with("*/") && std::mem::take(&mut self.in_executable_comment) => self.blank(2),
            'e' | 'E' if rules.prefixed_escapes && rest[1..].starts_with('\'') => self.string(tokens, 1)?,
            _ if syntax.string_quotes.contains(&first) => self.string(tokens, 0)?,
            _ if syntax.name_quotes.contains(&first) => self.push(tokens, Kind::Name, self.quoted(0, false)?),
            '[' if rules.bracketed_names => {
                let Some(end) = rest.find(']') else { return self.refuse("this name in brackets has no end") };
                let name = format!("\"{}\"", rest[1..end].replace('"', "\"\""));
                self.gap = if touches_last && !follows_dot { " " } else { self.gap };
                self.push_as(tokens, Kind::Name, end + 1, name.into());
                self.gap = " ";
            }
            '$' if rules.dollar_strings => self.dollar(tokens)?,
            '@' if rules.variables => {
                let name = rest.trim_start_matches('@').trim_start_matches(|c| is_word(c) || c == '.');
                self.push(tokens, Kind::Variable, rest.len() - name.len());
            }
            '0'..='9' if !follows_dot => self.number(tokens)?,
            '.' if !follows_name && rest[1..].starts_with(|c: char| c.is_ascii_digit()) => self.number(tokens)?,
            '‘' | '’' | '“' | '”' => {
                return self.refuse(format!("{first} is a typographic quote; write a plain one"));
            }
            _ if is_word(first) && first != '$' => self.push(tokens, Kind::Word, self.word_length(0)),
            // Inside a stored program, which is never run.
            ';' => self.push(tokens, Kind::Symbol, 1),
            _ if "(),.*+-/%=<>!|&~".contains(first) || rules.symbols.contains(first) => {
                self.push(tokens, Kind::Symbol, first.len_utf8());
            }
            _ => {
                let context = excerpt(&rest[..line_length()]);
                return self.refuse(format!("the character {first:?} is not supported here: {context}"));
            }
        }
        Ok(())
    }

    /// Where `#` starts a comment, `1--1` is a subtraction.
    fn dashes_start_a_comment(&self, tokens: &[Token]) -> bool {
        let is_spaced = self.rest[2..].chars().next().is_none_or(|next| is_blank(next) || next.is_control());
        is_spaced || tokens.is_empty() || self.gap == "\n" || !Syntax::of(&self.dialect).hash_comments
    }

    fn word_length(&self, start: usize) -> usize {
        let ends = |&(at, c): &(usize, char)| !is_word(c) || at > 0 && self.rest[at..].starts_with(self.delimiter);
        self.rest.char_indices().skip(start).find(ends).map_or(self.rest.len(), |(at, _)| at)
    }

    fn number(&mut self, tokens: &mut Vec<Token<'a>>) -> Outcome<()> {
        let bytes = self.rest.as_bytes();
        let digits = |start: usize| start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let whole = digits(0);
        let mut end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
        if matches!(bytes.get(end), Some(b'e' | b'E')) {
            let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
            end = if digits(exponent) > exponent { digits(exponent) } else { end };
        }
        match self.word_length(end) {
            length if length == end => self.push(tokens, Kind::Number, end),
            // `0x41`, or a name such as `1st`.
            length if end == whole && !self.rest[..length].contains('$') => {
                let is_based = self.rest.starts_with("0x") || self.rest.starts_with("0b");
                self.push(tokens, if is_based { Kind::Number } else { Kind::Word }, length);
            }
            length => return self.refuse(format!("{} is not a number", excerpt(&self.rest[..length]))),
        }
        Ok(())
    }

    fn comment(&mut self, tokens: &mut Vec<Token<'a>>) -> Outcome<()> {
        let (body, rules) = (&self.rest[2..], self.dialect.scripts());
        let markers = rules.executable_comments.iter();
        if let Some((marker, code)) = markers.filter_map(|marker| Some((marker, body.strip_prefix(&**marker)?))).next()
        {
            let digits = code.bytes().take(6).take_while(u8::is_ascii_digit).count();
            let (digits, needed) = if digits < 5 { (0, 0) } else { (digits, code[..digits].parse().unwrap_or(0)) };
            let is_foreign = marker == "!" && rules.foreign_versions.is_some_and(|[a, b]| (a..=b).contains(&needed));
            if needed <= self.version && !is_foreign {
                self.in_executable_comment = true;
                self.blank(2 + marker.len() + digits);
                return Ok(());
            }
        }
        let (mut depth, mut length) = (1, 2);
        while depth > 0 {
            match self.rest.as_bytes().get(length..length + 2) {
                None => return self.refuse("this comment has no end"),
                Some(b"*/") => (depth, length) = (depth - 1, length + 2),
                Some(b"/*") if rules.nested_comments => (depth, length) = (depth + 1, length + 2),
                Some(_) => length += 1,
            }
        }
        if body.starts_with('+') && rules.hints && !tokens.is_empty() {
            self.push(tokens, Kind::Hint, length);
        } else {
            self.blank(length);
        }
        Ok(())
    }

    /// `prefix` is 1 after an `E`.
    fn string(&mut self, tokens: &mut Vec<Token<'a>>, prefix: usize) -> Outcome<()> {
        let has_escapes = prefix == 1 || self.dialect.spelling().strings == Strings::Escaped;
        let length = self.quoted(prefix, has_escapes)?;
        let quoted = &self.rest[prefix..length];
        let text = if let Some(bytes) = decode::raw_bytes(&quoted[1..quoted.len() - 1]) {
            format!("X'{}'", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()).into()
        } else if !quoted.contains('\\') {
            quoted.into()
        } else if has_escapes {
            format!("{}{}", &"E"[..prefix], with_doubled_quotes(quoted)).into()
        } else {
            self.without_escapes(quoted)
        };
        self.push_as(tokens, Kind::Text, length, text);
        Ok(())
    }

    /// A setting, or the string before it, may decide whether a plain string has escapes.
    fn without_escapes(&self, quoted: &str) -> Cow<'a, str> {
        let is_open = self.dialect.scripts().prefixed_escapes && quoted.contains('\\');
        if is_open { format!("E{}", quoted.replace('\\', "\\\\")).into() } else { quoted.to_owned().into() }
    }

    fn quoted(&self, start: usize, has_escapes: bool) -> Outcome<usize> {
        let bytes = self.rest.as_bytes();
        let mut at = start + 1;
        while let Some(&byte) = bytes.get(at) {
            let is_quote = byte == bytes[start];
            if is_quote && bytes.get(at + 1) != Some(&byte) {
                let has_nul = bytes[..at].contains(&0);
                return if has_nul { self.refuse("a NUL character is not supported") } else { Ok(at + 1) };
            }
            at += if is_quote || has_escapes && byte == b'\\' { 2 } else { 1 };
        }
        self.refuse(format!("this quotation has no end: {}", excerpt(self.rest)))
    }

    /// `$1`, or `$tag$ ... $tag$`, which becomes a plain string.
    fn dollar(&mut self, tokens: &mut Vec<Token<'a>>) -> Outcome<()> {
        let after = &self.rest[1..];
        let name = &after[..after.find(|c| !is_word(c) || c == '$').unwrap_or(after.len())];
        let is_tag = after[name.len()..].starts_with('$');
        if !is_tag && name.parse::<u16>().is_ok() {
            self.push(tokens, Kind::Variable, 1 + name.len());
            return Ok(());
        }
        let quotation = is_tag.then(|| self.rest.split_at(name.len() + 2));
        let Some((tag, text)) = quotation.and_then(|(tag, rest)| Some((tag, rest.split_once(tag)?.0))) else {
            return self.refuse(format!("this quotation has no end: {}", excerpt(self.rest)));
        };
        let quoted = self.without_escapes(&format!("'{}'", text.replace('\'', "''").replace('\0', "")));
        self.gap = " ";
        self.push_as(tokens, Kind::Text, 2 * tag.len() + text.len(), quoted);
        self.gap = " ";
        Ok(())
    }

    fn refuse<T>(&self, what: impl Into<String>) -> Outcome<T> {
        Err(Refusal { line: self.line, what: what.into() })
    }
}

/// `'it\'s'` becomes `'it''s'`.
fn with_doubled_quotes(quoted: &str) -> String {
    let (mut text, mut characters) = (String::with_capacity(quoted.len()), quoted.chars());
    while let Some(character) = characters.next() {
        match (character == '\\').then(|| characters.next()).flatten() {
            Some(quote) if quoted.starts_with(quote) => text.extend([quote, quote]),
            escaped => text.extend([character].into_iter().chain(escaped)),
        }
    }
    text
}

/// Whether a semicolon here belongs to a trigger's or a function's `BEGIN ... END`.
fn is_inside_a_body(tokens: &[Token]) -> bool {
    let is_program =
        tokens.opens_with("CREATE") && tokens.iter().take(4).any(|t| t.is_any("TRIGGER FUNCTION PROCEDURE"));
    is_program && !tokens.has_at(tokens.len() - 2, "; END") && tokens.find("BEGIN").is_some()
}

/// Web pages and word processors put no-break and zero-width spaces into what is copied from them.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$') || !character.is_ascii() && !is_blank(character)
}
