//! A position among one statement's tokens.

use sqlparser::ast as sql;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};

use super::syntax::Grammar;
use super::{Outcome, Refusal, excerpt};

/// In one query or one value of an INSERT.
const MOST_TOKENS: usize = 20_000;
const RECURSION_LIMIT: usize = 120;

pub struct Cursor<'a> {
    parser: Parser<'a>,
    last_line: usize,
}

/// The tokens of `code`, which starts on `line`, with every kind of string as a plain one.
pub fn tokens(grammar: &Grammar, code: &str, line: usize) -> Outcome<Vec<TokenWithSpan>> {
    let tokens = Tokenizer::new(grammar, code).tokenize_with_location();
    let mut tokens = tokens.map_err(|error| Refusal {
        line: line + (error.location.line as usize).saturating_sub(1),
        what: excerpt(&error.message),
    })?;
    let mut after_string = false;
    for TokenWithSpan { token, span } in &mut tokens {
        span.start.line += line as u64 - 1;
        span.end.line += line as u64 - 1;
        if let Token::DoubleQuotedString(text) | Token::EscapedStringLiteral(text) = token {
            *token = Token::SingleQuotedString(std::mem::take(text));
        }
        let is_string = matches!(token, Token::SingleQuotedString(_));
        if is_string && after_string {
            return Err(Refusal { line: span.start.line as usize, what: "adjacent strings are not supported".into() });
        }
        after_string = is_string || after_string && matches!(token, Token::Whitespace(_));
    }
    Ok(tokens)
}

impl<'a> Cursor<'a> {
    pub fn new(grammar: &'a Grammar, tokens: Vec<TokenWithSpan>) -> Cursor<'a> {
        let last_line = tokens.last().map_or(1, |token| token.span.start.line as usize);
        let parser = Parser::new(grammar).with_recursion_limit(RECURSION_LIMIT).with_tokens_with_locations(tokens);
        Cursor { parser, last_line }
    }

    pub fn line(&self) -> usize {
        if self.at_end() { self.last_line } else { self.parser.peek_token_ref().span.start.line as usize }
    }

    pub fn peek(&self) -> &Token {
        &self.parser.peek_token_ref().token
    }

    pub fn next(&mut self) -> Token {
        self.parser.next_token().token
    }

    pub fn at_end(&self) -> bool {
        *self.peek() == Token::EOF
    }

    /// Whether these unquoted words come next.
    pub fn sees(&self, words: &[&str]) -> bool {
        words.iter().enumerate().all(|(ahead, expected)| {
            matches!(&self.parser.peek_nth_token_ref(ahead).token,
                Token::Word(word) if word.quote_style.is_none() && word.value.eq_ignore_ascii_case(expected))
        })
    }

    pub fn take(&mut self, words: &[&str]) -> bool {
        let seen = self.sees(words);
        if seen {
            words.iter().for_each(|_| self.parser.advance_token());
        }
        seen
    }

    pub fn take_any(&mut self, words: &[&str]) -> bool {
        words.iter().any(|word| self.take(&[word]))
    }

    pub fn take_token(&mut self, token: Token) -> bool {
        self.parser.consume_token(&token)
    }

    pub fn expect(&mut self, words: &[&str]) -> Outcome<()> {
        if self.take(words) { Ok(()) } else { self.expected(&words.join(" ")) }
    }

    pub fn expect_token(&mut self, token: Token) -> Outcome<()> {
        if self.parser.consume_token(&token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn expect_end(&self) -> Outcome<()> {
        if self.at_end() { Ok(()) } else { self.expected("`;`") }
    }

    pub fn expected<T>(&self, wanted: &str) -> Outcome<T> {
        let what = match self.at_end() {
            true => format!("the statement ends where {wanted} should follow"),
            false => format!("{} is not supported here; expected {wanted}", self.upcoming()),
        };
        Err(Refusal { line: self.line(), what })
    }

    /// The next few words, to name what is being refused.
    pub fn upcoming(&self) -> String {
        let ahead = |count| &self.parser.peek_nth_token_ref(count).token;
        let words = (1..3).map(ahead).take_while(|token| matches!(token, Token::Word(_)));
        format!(
            "`{}`",
            excerpt(&[ahead(0)].into_iter().chain(words).map(Token::to_string).collect::<Vec<_>>().join(" "))
        )
    }

    /// Reads `(a, b, ...)`.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.expect_token(Token::LParen)?;
        let mut items = vec![item(self)?];
        while self.take_token(Token::Comma) {
            items.push(item(self)?);
        }
        self.expect_token(Token::RParen)?;
        Ok(items)
    }

    pub fn ident(&mut self) -> Outcome<sql::Ident> {
        self.parse(Parser::parse_identifier)
    }

    pub fn object_name(&mut self) -> Outcome<sql::ObjectName> {
        self.parse(|parser| parser.parse_object_name(false))
    }

    pub fn integer(&mut self) -> Outcome<u64> {
        self.parse(Parser::parse_literal_uint)
    }

    pub fn string(&mut self) -> Outcome<String> {
        let Token::SingleQuotedString(text) = self.peek().clone() else { return self.expected("a string") };
        self.next();
        Ok(text)
    }

    pub fn data_type(&mut self) -> Outcome<sql::DataType> {
        self.parse(Parser::parse_data_type)
    }

    /// One operand, so that a following `NOT NULL` or `COLLATE` is left.
    pub fn operand(&mut self) -> Outcome<sql::Expr> {
        self.check_length(true)?;
        self.parse(|parser| parser.parse_subexpr(45))
    }

    pub fn expr(&mut self) -> Outcome<sql::Expr> {
        self.check_length(true)?;
        self.parse(Parser::parse_expr)
    }

    pub fn query(&mut self) -> Outcome<Box<sql::Query>> {
        self.check_length(false)?;
        self.parse(Parser::parse_query)
    }

    pub fn statement(&mut self) -> Outcome<sql::Statement> {
        self.check_length(false)?;
        self.parse(Parser::parse_statement)
    }

    /// Whether one of these words comes later, outside any parentheses.
    pub fn has_ahead(&self, words: &[&str]) -> bool {
        let mut depth = 0;
        let tokens = (self.parser.index()..).map(|index| &self.parser.token_at(index).token);
        tokens.take_while(|token| **token != Token::EOF).any(|token| {
            depth += i32::from(*token == Token::LParen) - i32::from(*token == Token::RParen);
            let is_among = |word: &str| words.iter().any(|wanted| wanted.eq_ignore_ascii_case(word));
            depth == 0 && matches!(token, Token::Word(word) if word.quote_style.is_none() && is_among(&word.value))
        })
    }

    fn check_length(&self, ends_at_comma: bool) -> Outcome<()> {
        let (mut depth, mut count) = (0, 0);
        for index in self.parser.index().. {
            match self.parser.token_at(index).token {
                Token::Whitespace(_) => continue,
                Token::EOF => break,
                Token::Comma | Token::RParen if depth == 0 && ends_at_comma => break,
                Token::LParen => depth += 1,
                Token::RParen => depth -= 1,
                _ => {}
            }
            count += 1;
            if count > MOST_TOKENS {
                let what = format!("a query or value of more than {MOST_TOKENS} tokens is not supported");
                return Err(Refusal { line: self.line(), what });
            }
        }
        Ok(())
    }

    fn parse<T>(&mut self, parse: impl FnOnce(&mut Parser<'a>) -> Result<T, ParserError>) -> Outcome<T> {
        let line = self.line();
        parse(&mut self.parser).map_err(|error| match error {
            ParserError::RecursionLimitExceeded => Refusal { line, what: "the statement is nested too deeply".into() },
            ParserError::ParserError(message) | ParserError::TokenizerError(message) => {
                let (message, place) = message.rsplit_once(" at Line: ").unwrap_or((&message, ""));
                let line = place.split(',').next().and_then(|line| line.parse().ok()).unwrap_or(self.last_line);
                let (wanted, found) = message.rsplit_once(", found: ").unwrap_or((message, ""));
                let wanted = excerpt(wanted.trim_start_matches("Expected: ").trim_start_matches("Expected "));
                let what = match found {
                    "" => format!("cannot read this statement: {wanted}"),
                    "EOF" => format!("the statement ends where {wanted} should follow"),
                    _ => format!("`{}` is not supported here; expected {wanted}", excerpt(found)),
                };
                Refusal { line, what }
            }
        })
    }
}
