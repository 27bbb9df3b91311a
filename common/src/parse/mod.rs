//! Reading a query, to learn what it means.
//!
//! `split` cuts the text into statements and refuses whatever an engine might cut differently. `statement` reads each
//! against an allow-list, and queries with sqlparser's syntax tree. Names are resolved as they are met (`scope`), which
//! gives the tree that the oracle evaluates. The tables come from an engine that has run the setup (`query`), or where
//! none can be asked, from a plain setup's own text (`script`, through `table`, `index` and `insert`).
//!
//! A wrong reading is a false alarm, so SQL that engines read in different ways is refused, never guessed at.

mod call;
mod constructs;
mod cursor;
mod expr;
mod from;
mod function;
mod header;
mod hints;
mod index;
mod insert;
mod listed;
mod literal;
mod order;
mod query;
mod scope;
mod set;
mod settings;
mod split;
mod statement;
mod syntax;
mod table;
#[cfg(test)]
mod tests;
mod types;
mod window;
mod write;

use sqlparser::ast::{self as sql, Spanned};

use crate::case::Case;
use crate::control::Control;
use crate::database::Database;
use crate::dialect::Dialect;
use crate::dialect::syntax::Names;
use crate::render::Script;
use crate::script;
use crate::types::{Collation, Type, Weights};
use cursor::Cursor;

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

impl Refusal {
    /// Whether it is for a query's size, and not for anything that it holds.
    pub fn is_of_size(&self) -> bool {
        ["nested too deeply", "is too large", " table references", " tokens is"]
            .iter()
            .any(|end| self.what.contains(end))
    }
}

/// Reads a script whose statements are safe to run as written, and whose meaning is certain.
pub fn script(dialect: &Dialect, text: &str) -> Result<Parsed, Refusal> {
    read(Reader::new(dialect), text)
}

/// Reads plan settings, views, perhaps a write, and last a query, over tables that exist already.
pub fn query(dialect: &Dialect, database: Database, text: &str) -> Result<Case, Refusal> {
    let mut reader = Reader::new(dialect);
    for (at, table) in database.tables.iter().enumerate() {
        if database.tables[..at].iter().any(|other| reader.syntax.same(&other.name, &table.name)) {
            return reader.refuse(format!("a table called {} in two ways is not supported", excerpt(&table.name)));
        }
    }
    (reader.database, reader.takes_any_call) = (database, true);
    read(reader, text).map(|parsed| parsed.case).map_err(|refusal| match constructs::find(dialect, text) {
        Some(construct) if !refusal.is_of_size() => {
            Refusal { what: format!("{construct} is not supported"), ..refusal }
        }
        _ => refusal,
    })
}

/// The statements of a script that are safe to run, whatever they mean. Its last may be of any kind.
pub fn guard(dialect: &Dialect, text: &str) -> Result<Script, Refusal> {
    let mut setup = Vec::new();
    for step in script::Reader::new(dialect, &dialect.description().name, "99", &[]).read(text)? {
        setup.push(step.runnable()?.text);
    }
    let query = setup.pop().ok_or_else(|| Refusal { line: 1, what: "the script has no statement".into() })?;
    Ok(Script { setup, query })
}

/// A column's type from the engine's words for it, if the oracle has it. A collation that it lacks is unknown.
pub fn declared_type(dialect: &Dialect, declared: &str, collation: Option<&str>) -> Option<Type> {
    let (grammar, mut reader) = (syntax::Grammar(*dialect), Reader::new(dialect));
    let mut cursor = Cursor::new(&grammar, cursor::tokens(&grammar, declared, 1).ok()?);
    let mut ty = reader.column_type(&cursor.data_type().ok().filter(|_| cursor.at_end())?).ok()?;
    if let (Type::Text { collation: own, .. }, Some(name)) = (&mut ty, collation) {
        let named = reader.collation(&vec![sql::Ident::with_quote('"', name)].into());
        *own = Some(named.unwrap_or(Collation::no_pad(Weights::Unknown)));
    }
    Some(ty)
}

/// Whether two names, as the engine keeps them, are sure to be one table's.
pub fn is_same_table(dialect: &Dialect, a: &str, b: &str) -> bool {
    a == b || syntax::Syntax::of(dialect).names == Names::IgnoreCase && a.eq_ignore_ascii_case(b)
}

/// Refuses a hint, with its `/*+` and `*/`, that does more than choose a plan.
pub(crate) fn check_hint(dialect: &Dialect, comment: &str, line: usize) -> Outcome<()> {
    Reader { line, ..Reader::new(dialect) }.read_hints(&comment[3..comment.len() - 2]).map(drop)
}

/// Refuses a SET or PRAGMA of anything but a plan control.
pub(crate) fn check_setting(dialect: &Dialect, statement: &str, line: usize) -> Outcome<()> {
    let grammar = syntax::Grammar(*dialect);
    let mut cursor = Cursor::new(&grammar, cursor::tokens(&grammar, statement, line)?);
    cursor.next();
    Reader::new(dialect).settings(&mut cursor).and_then(|()| cursor.expect_end())
}

fn read(reader: Reader, text: &str) -> Outcome<Parsed> {
    let failed = |what: String| Refusal { line: 1, what };
    std::thread::scope(|threads| {
        let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
        let reading = builder.spawn_scoped(threads, || reader.script(text));
        let reading = reading.map_err(|error| failed(format!("cannot start the parser: {error}")))?;
        reading.join().unwrap_or_else(|_| Err(failed("the parser failed on this script".into())))
    })
}

struct Reader<'a> {
    dialect: &'a Dialect,
    syntax: &'static syntax::Syntax,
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
    /// Those around the common table expression being read, which it may not refer to.
    hidden_scopes: Vec<scope::Scope>,
    /// By alias, its columns' types where they are plain to see.
    column_types: Vec<Vec<Option<Type>>>,
    /// Of the expression being read.
    depth: usize,
    /// Nodes made by writing out views and other names.
    copied_nodes: usize,
    /// Whether the script has been found safe already. If not, it may call only the functions that the dialect lists.
    takes_any_call: bool,
}

impl Reader<'_> {
    fn new(dialect: &Dialect) -> Reader<'_> {
        Reader {
            dialect,
            syntax: syntax::Syntax::of(dialect),
            line: 1,
            database: Database::default(),
            defaults: Vec::new(),
            controls: Vec::new(),
            definitions: Vec::new(),
            scopes: Vec::new(),
            hidden_scopes: Vec::new(),
            column_types: Vec::new(),
            depth: 0,
            copied_nodes: 0,
            takes_any_call: false,
        }
    }

    fn refuse<T>(&self, what: impl Into<String>) -> Outcome<T> {
        Err(Refusal { line: self.line, what: what.into() })
    }

    /// Refuses what is safe to run but has no certain meaning.
    fn doubt(&self, what: impl Into<String>) -> Outcome<()> {
        self.refuse(what)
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
pub(crate) fn excerpt(piece: &(impl ToString + ?Sized)) -> String {
    let text = piece.to_string();
    let start = text.chars().take(QUOTED_LENGTH).map(|c| if c.is_control() { ' ' } else { c });
    start.chain(text.chars().nth(QUOTED_LENGTH).map(|_| '…')).collect()
}
