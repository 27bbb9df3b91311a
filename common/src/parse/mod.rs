//! Reading a user's script, to learn what it means and to keep it inside the scratch database.
//!
//! `split` cuts the text into statements and refuses whatever an engine might cut differently. `statement` reads
//! each against an allow-list, with sqlparser's tokens for tables, rows and settings, and its syntax tree for
//! queries. Names are resolved as they are met (`scope`), which gives the tree that the oracle evaluates.
//!
//! A wrong reading is a false alarm, so SQL that engines read in different ways is refused, never guessed at.

mod cursor;
mod expr;
mod from;
mod function;
mod header;
mod hints;
mod index;
mod insert;
mod literal;
mod query;
mod scope;
mod settings;
mod split;
mod statement;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
mod types;

use sqlparser::ast::{self as sql, Spanned};

use crate::case::Case;
use crate::control::Control;
use crate::database::Database;
use crate::dialect::Dialect;
use crate::render::Script;
use crate::types::Type;

pub use header::{Header, header};

/// sqlparser's tree is as deep as a chain of operators is long, and walking or dropping it recurses.
const STACK_BYTES: usize = 256 << 20;
/// A refusal quotes this many characters of the script.
const QUOTED_LENGTH: usize = 60;

#[derive(Clone, Debug, PartialEq)]
pub struct Parsed {
    pub case: Case,
    /// The statements before the query, as written, without semicolons.
    pub setup: Vec<String>,
    /// The last statement: the SELECT, or the EXECUTE of it.
    pub query: String,
    /// Where the SELECT starts, from 1.
    pub query_line: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {what}")]
pub struct Refusal {
    pub line: usize,
    pub what: String,
}

type Outcome<T> = Result<T, Refusal>;

/// Reads a script whose statements are safe to run as written, and whose meaning is certain.
pub fn script(dialect: &Dialect, text: &str) -> Result<Parsed, Refusal> {
    read(dialect, text, Purpose::Truth)
}

/// Reads a script whose statements are safe to run as written, whatever they mean. Its last may be of any kind.
pub fn guard(dialect: &Dialect, text: &str) -> Result<Script, Refusal> {
    read(dialect, text, Purpose::Safety).map(|Parsed { setup, query, .. }| Script { setup, query })
}

fn read(dialect: &Dialect, text: &str, purpose: Purpose) -> Outcome<Parsed> {
    let failed = |what: String| Refusal { line: 1, what };
    std::thread::scope(|threads| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let reading = builder.spawn_scoped(threads, || Reader::new(dialect, purpose).script(text));
        let reading = reading.map_err(|error| failed(format!("cannot start the parser: {error}")))?;
        reading.join().unwrap_or_else(|_| Err(failed("the parser failed on this script".into())))
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Truth,
    Safety,
}

struct Reader<'a> {
    dialect: &'a Dialect,
    syntax: &'static syntax::Syntax,
    purpose: Purpose,
    /// The line being read.
    line: usize,
    database: Database,
    /// By table and column, what an INSERT that leaves the column out puts in it.
    defaults: Vec<Vec<insert::Omitted>>,
    controls: Vec<Control>,
    /// The views, then the common table expressions that are in scope.
    definitions: Vec<from::Definition>,
    /// The SELECTs being read, innermost last.
    scopes: Vec<scope::Scope>,
    /// By alias, its columns' types where they are plain to see.
    column_types: Vec<Vec<Option<Type>>>,
    /// Of the expression being read.
    depth: usize,
    /// Nodes made by writing out views and other names.
    copied_nodes: usize,
}

impl Reader<'_> {
    fn new(dialect: &Dialect, purpose: Purpose) -> Reader<'_> {
        Reader {
            dialect,
            syntax: syntax::Syntax::of(dialect),
            purpose,
            line: 1,
            database: Database::default(),
            defaults: Vec::new(),
            controls: Vec::new(),
            definitions: Vec::new(),
            scopes: Vec::new(),
            column_types: Vec::new(),
            depth: 0,
            copied_nodes: 0,
        }
    }

    fn refuse<T>(&self, what: impl Into<String>) -> Outcome<T> {
        Err(Refusal { line: self.line, what: what.into() })
    }

    /// Refuses what is safe to run but has no certain meaning, unless only safety is asked for.
    fn doubt(&self, what: impl Into<String>) -> Outcome<()> {
        if self.purpose == Purpose::Truth { self.refuse(what) } else { Ok(()) }
    }

    fn unsupported<T>(&mut self, kind: &str, node: &(impl Spanned + ToString)) -> Outcome<T> {
        self.reach(node.span());
        self.refuse(format!("{kind} is not supported: {}", excerpt(node)))
    }

    /// Refuses the first of these clauses that is present.
    fn forbid(&self, clauses: &[(bool, &str)]) -> Outcome<()> {
        match clauses.iter().find(|(present, _)| *present) {
            Some((_, clause)) => self.refuse(format!("{clause} is not supported")),
            None => Ok(()),
        }
    }

    /// Some of sqlparser's nodes have no span.
    fn reach(&mut self, span: sqlparser::tokenizer::Span) {
        if span.start.line > 0 {
            self.line = span.start.line as usize;
        }
    }

    /// A name as the engine keeps it.
    fn name(&mut self, ident: &sql::Ident) -> Outcome<String> {
        self.reach(ident.span);
        if ident.quote_style == Some('\'') {
            return self.refuse(format!("a string as a name is not supported: {}", excerpt(ident)));
        }
        if ident.value.len() > self.syntax.longest_name {
            self.doubt(format!("the engine would cut this name short: {}", excerpt(ident)))?;
        }
        Ok(self.syntax.stored_name(ident))
    }

    fn unqualified(&mut self, name: &sql::ObjectName) -> Outcome<String> {
        if let [sql::ObjectNamePart::Identifier(ident)] = name.0.as_slice() {
            return self.name(ident);
        }
        self.reach(name.span());
        self.refuse(format!("the qualified name {} may reach outside the scratch database", excerpt(name)))
    }
}

/// The start of a piece of the script, on one line and with nothing that would drive a terminal.
fn excerpt(piece: &(impl ToString + ?Sized)) -> String {
    let text = piece.to_string();
    let start = text.chars().take(QUOTED_LENGTH).map(|c| if c.is_control() { ' ' } else { c });
    start.chain(text.chars().nth(QUOTED_LENGTH).map(|_| '…')).collect()
}
