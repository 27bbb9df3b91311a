//! The statements that a script may hold, and their order.

use sqlparser::tokenizer::{Token, TokenWithSpan, Whitespace};

use super::cursor::{self, Cursor};
use super::split::{self, Statement};
use super::syntax::Grammar;
use super::{Outcome, Parsed, Reader, excerpt};
use crate::ast::{Form, Node, Query};
use crate::case::Case;
use crate::control::Control;
use crate::dialect::{Prepare, Settings};

/// The oracle and the reducer recurse over the tree.
const DEEPEST_TREE: usize = 150;

/// The script's one SELECT.
struct Subject {
    query: Query,
    line: usize,
    prepared_as: Option<String>,
    /// Whether the latest statement ran it.
    ran_last: bool,
}

impl Reader<'_> {
    pub(super) fn script(mut self, text: &str) -> Outcome<Parsed> {
        let grammar = Grammar(*self.dialect);
        let statements = split::statements(self.dialect, text.trim_start_matches('\u{feff}'), 1)?;
        let mut subject = None;
        for statement in &statements {
            let mut cursor = self.open(&grammar, statement)?;
            self.statement(&mut cursor, &mut subject)?;
            cursor.expect_end()?;
        }
        let mut setup: Vec<String> = statements.iter().map(|statement| statement.text.into()).collect();
        let Some(last) = setup.pop() else { return self.refuse("the script has no statement") };
        if !subject.as_ref().is_some_and(|subject| subject.ran_last) {
            self.doubt("the script must end with a SELECT, or the EXECUTE of one")?;
        }
        let (query, query_line) = subject.map(|subject| (subject.query, subject.line)).unwrap_or_default();
        let case = Case { database: self.database, query, controls: self.controls };
        Ok(Parsed { case, setup, query: last, query_line })
    }

    /// Checks every hint, since engines heed them in more places than after SELECT.
    fn open<'g>(&mut self, grammar: &'g Grammar, statement: &Statement) -> Outcome<Cursor<'g>> {
        let mut tokens = cursor::tokens(grammar, &statement.code, statement.line)?;
        super::write::respell_joined_update(&mut tokens);
        for TokenWithSpan { token, span } in &tokens {
            if let Token::Whitespace(Whitespace::MultiLineComment(comment)) = token {
                self.reach(*span);
                self.read_hints(comment.trim_start_matches('+'))?;
            }
        }
        self.line = statement.line;
        Ok(Cursor::new(grammar, tokens))
    }

    fn statement(&mut self, cursor: &mut Cursor, subject: &mut Option<Subject>) -> Outcome<()> {
        if let Some(subject) = subject {
            if subject.prepared_as.is_none() {
                return self.refuse(format!("{} follows the SELECT, which must come last", cursor.upcoming()));
            }
            subject.ran_last = false;
        }
        let starts_query = cursor.sees(&["SELECT"])
            || cursor.sees(&["WITH"])
            || cursor.sees(&["VALUES"])
            || *cursor.peek() == Token::LParen;
        let uses_pragmas = self.dialect.spelling().settings == Settings::Pragma;
        let is_write = ["UPDATE", "DELETE", "INSERT", "WITH"].iter().any(|word| cursor.sees(&[word]))
            && cursor.has_ahead(&["UPDATE", "DELETE", "INSERT"]);
        if is_write && self.takes_any_call {
            self.write(&cursor.statement()?)
        } else if starts_query || cursor.sees(&["PREPARE"]) {
            self.forbid(&[(subject.is_some(), "a second query")])?;
            *subject = Some(if starts_query { self.subject(cursor)? } else { self.prepare(cursor)? });
            Ok(())
        } else if cursor.take(&["EXECUTE"]) {
            self.execute(cursor, subject.as_mut())
        } else if cursor.take(&["CREATE", "TABLE"]) {
            self.create_table(cursor)
        } else if cursor.sees(&["CREATE", "INDEX"]) || cursor.sees(&["CREATE", "UNIQUE", "INDEX"]) {
            self.create_index(cursor)
        } else if cursor.take(&["CREATE", "VIEW"]) || cursor.take(&["CREATE", "OR", "REPLACE", "VIEW"]) {
            self.create_view(cursor)
        } else if cursor.take(&["INSERT"]) {
            self.insert(cursor)
        } else if cursor.take(&["ANALYZE"]) {
            self.analyze(cursor)
        } else if cursor.take(&[if uses_pragmas { "PRAGMA" } else { "SET" }]) {
            self.settings(cursor)
        } else {
            self.refuse(format!("the statement {} is not supported", cursor.upcoming()))
        }
    }

    fn subject(&mut self, cursor: &mut Cursor) -> Outcome<Subject> {
        let line = cursor.line();
        let query = self.query(&*cursor.query()?)?.query;
        self.line = line;
        if depth(Node::Query(&query)) > DEEPEST_TREE {
            return self.refuse("the query is nested too deeply");
        }
        Ok(Subject { query, line, prepared_as: None, ran_last: true })
    }

    fn prepare(&mut self, cursor: &mut Cursor) -> Outcome<Subject> {
        cursor.expect(&["PREPARE"])?;
        let name = self.name(&cursor.ident()?)?;
        let subject = if self.dialect.spelling().prepare == Prepare::AsQuery {
            cursor.expect(&["AS"])?;
            self.subject(cursor)?
        } else {
            cursor.expect(&["FROM"])?;
            let (line, text) = (cursor.line(), cursor.string()?);
            let [statement] = &split::statements(self.dialect, &text, line)?[..] else {
                return self.refuse("PREPARE must be given one SELECT");
            };
            let grammar = Grammar(*self.dialect);
            let mut inner = self.open(&grammar, statement)?;
            let subject = self.subject(&mut inner)?;
            inner.expect_end()?;
            subject
        };
        self.add_control(Control::Prepared);
        Ok(Subject { prepared_as: Some(name), ran_last: false, ..subject })
    }

    fn execute(&mut self, cursor: &mut Cursor, subject: Option<&mut Subject>) -> Outcome<()> {
        let name = self.name(&cursor.ident()?)?;
        match subject.filter(|subject| subject.prepared_as.as_ref().is_some_and(|known| self.syntax.same(known, &name)))
        {
            Some(subject) => subject.ran_last = true,
            None => return self.refuse(format!("EXECUTE {}: the script prepares no such statement", excerpt(&name))),
        }
        Ok(())
    }

    fn create_view(&mut self, cursor: &mut Cursor) -> Outcome<()> {
        let name = self.new_relation_name(&cursor.object_name()?)?;
        let columns = if *cursor.peek() == Token::LParen { cursor.list(Cursor::ident)? } else { Vec::new() };
        cursor.expect(&["AS"])?;
        let query = cursor.query()?;
        self.define(name, None, |reader| Ok((Form::View, reader.renamed(&query, &columns)?)))
    }

    fn analyze(&mut self, cursor: &mut Cursor) -> Outcome<()> {
        if cursor.at_end() {
            self.database.tables.iter_mut().for_each(|table| table.analyzed = true);
            return Ok(());
        }
        cursor.take(&["TABLE"]);
        loop {
            let table = self.table_named(&cursor.object_name()?)?;
            self.database.tables[table].analyzed = true;
            cursor.take(&["PERSISTENT", "FOR", "ALL"]);
            if !cursor.take_token(Token::Comma) {
                return Ok(());
            }
        }
    }

    pub(super) fn add_control(&mut self, control: Control) {
        if !self.controls.contains(&control) {
            self.controls.push(control);
        }
    }
}

fn depth(node: Node) -> usize {
    let mut deepest = 0;
    node.for_children(&mut |child| deepest = deepest.max(depth(child)));
    deepest + 1
}
