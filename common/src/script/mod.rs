//! SQL as people have it: bug reports, test files and dumps.
//!
//! The bytes become text (`decode`, `sqllogictest`) and statements of tokens (`lex`, `client`, `copy`). Each is kept,
//! left out or refused by its kind (`classify`, `settings`), and one that is kept must stay inside the scratch
//! database (`guard`, `places`). Nothing here works out what a statement means: the engine runs the setup.
//!
//! A query that the oracle cannot judge is known by its `Sketch`: enough to vary its plan (`edit`), and to say
//! whether two plans must agree (`blocks`, `openness`, `agreement`).

mod agreement;
mod blocks;
mod classify;
mod client;
pub(crate) mod copy;
mod decode;
mod edit;
mod guard;
pub(crate) mod lex;
mod openness;
pub(crate) mod places;
mod settings;
mod sketch;
mod sqllogictest;
#[cfg(test)]
mod tests;
pub(crate) mod token;

use std::collections::{BTreeMap, BTreeSet};

use crate::dialect::{Dialect, Prepare, Strings};
use crate::parse::{Refusal, excerpt};
use classify::Class;
pub(crate) use classify::object;
pub use decode::decode;
use lex::{Lexer, Piece};
pub use openness::{Opening, Openness};
pub use sketch::{Sketch, column_collations, names};
use token::{Kind, Token, Tokens};

const MOST_QUERY_TOKENS: usize = 20_000;

type Outcome<T> = Result<T, Refusal>;

/// A statement that is safe to run.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub line: usize,
    /// Without comments, and without a semicolon.
    pub text: String,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    Setup(Effect),
    /// With the SELECT, which differs from the step's text where that is an EXECUTE.
    Query(String),
    /// A query that must not run, and why. The step has no text.
    Refused(String),
    Explain,
}

impl Step {
    pub fn runnable(self) -> Outcome<Step> {
        if let Role::Refused(what) = self.role { Err(Refusal { line: self.line, what }) } else { Ok(self) }
    }
}

/// What later queries need to know of a statement that has run.
#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    CreatesTable(String),
    CreatesView {
        name: String,
        /// As a plain `CREATE VIEW`.
        definition: String,
        may_keep_old: bool,
    },
    /// The table may have other columns now.
    Reshapes(String),
    Renames,
    /// Before any table exists, it may fail: a dump first drops what it is about to create.
    Drops,
    Fills(String),
    Analyzes,
    /// It sets plan controls.
    Controls,
    Prepares,
    Other,
}

/// Reads scripts for one engine. A later script may use the names that an earlier one brought in.
#[derive(Clone)]
pub struct Reader {
    dialect: Dialect,
    engine: String,
    version: u32,
    /// Functions that the server's owner has added, which may do anything.
    installed_functions: Vec<String>,
    own_schemas: Vec<String>,
    /// Those that the script drops or alters before it is known to own them, with the line and the statement.
    foreign_databases: Vec<(String, usize, String)>,
    /// The routines and triggers that were left out, and the views over them.
    programs: Vec<String>,
    has_identity_columns: bool,
    /// As SQL text: each setting that has been set, and each variable that holds a setting's earlier value.
    values: BTreeMap<String, String>,
    prepared: BTreeMap<String, String>,
    left_out: BTreeSet<&'static str>,
}

impl Reader {
    pub fn new(dialect: &Dialect, engine: &str, version: &str, installed_functions: &[String]) -> Reader {
        let parts = version.split(|c: char| !c.is_ascii_digit()).map(|part| part.parse().unwrap_or(0u32).min(99));
        let mut reader = Reader {
            dialect: *dialect,
            engine: engine.into(),
            version: parts.chain([0; 3]).take(3).fold(0, |version, part| 100 * version + part),
            installed_functions: installed_functions.iter().map(|name| name.to_lowercase()).collect(),
            own_schemas: dialect.scripts().own_schemas.split_whitespace().map(String::from).collect(),
            foreign_databases: Vec::new(),
            programs: Vec::new(),
            has_identity_columns: false,
            values: BTreeMap::new(),
            prepared: BTreeMap::new(),
            left_out: BTreeSet::new(),
        };
        // A dump that puts a setting back must find the preamble's value.
        dialect.preamble().iter().for_each(|statement| _ = reader.settings(&Lexer::tokens(dialect, statement)));
        reader
    }

    /// The script's steps. Nothing of it may run unless all its setup is accepted.
    pub fn read(&mut self, text: &str) -> Outcome<Vec<Step>> {
        self.left_out.clear();
        // With no list of what is dangerous, only what the oracle understands whole is safe.
        if self.dialect.description().scripts.is_none() {
            crate::parse::script(&self.dialect, text)?;
        }
        // pg_dump drops a schema's tables before it creates the schema.
        let schemas = text.lines().filter_map(|line| line.strip_prefix("CREATE SCHEMA ")?.trim_end().strip_suffix(';'));
        self.own_schemas.extend(schemas.map(|name| name.trim_matches('"').to_lowercase()));
        let converted = sqllogictest::is_one(text).then(|| sqllogictest::sql(text, &self.engine)).transpose()?;
        let mut lexer = Lexer::new(&self.dialect, self.version, converted.as_deref().unwrap_or(text), 1);
        let mut steps = Vec::new();
        while let Some(piece) = lexer.piece()? {
            match piece {
                Piece::Statement(tokens) => self.statement(tokens, &mut steps)?,
                Piece::Copy(tokens, lines) => steps.extend(self.copy(tokens, lines)?),
                Piece::Command(command, _) if client::is_harmless(command) => {
                    self.own_schemas.extend(command.strip_prefix("\\connect ").map(str::to_lowercase));
                    self.leave_out("client commands");
                }
                Piece::Command(command, line) => {
                    return Err(Refusal {
                        line,
                        what: format!("the client command `{}` is refused", excerpt(command)),
                    });
                }
            }
        }
        match self.foreign_databases.drain(..).find(|(name, ..)| !self.own_schemas.contains(name)) {
            Some((name, line, verb)) => {
                Err(Refusal { line, what: format!("`{verb} {}` is refused: it is another database", excerpt(&name)) })
            }
            None => Ok(steps),
        }
    }

    /// What was left out of the last script, in words for the user.
    pub fn note(&self) -> Option<String> {
        let kinds: Vec<&str> = self.left_out.iter().copied().collect();
        (!kinds.is_empty()).then(|| format!("left out: {}", kinds.join("; ")))
    }

    fn leave_out(&mut self, kind: &'static str) {
        self.left_out.insert(kind);
    }

    fn statement(&mut self, mut tokens: Vec<Token>, steps: &mut Vec<Step>) -> Outcome<()> {
        if classify::drop_definer(&mut tokens) {
            self.leave_out("owners and privileges");
        }
        let tokens = self.localise(tokens);
        let step = |text, role| Step { line: tokens.at(0).line, text, role };
        match self.classify(&tokens)? {
            Class::LeftOut(kind) => self.leave_out(kind),
            Class::Settings if self.dialect.preamble().contains(&tokens.sql()) => {
                steps.push(step(tokens.sql(), Role::Setup(Effect::Other)));
            }
            Class::Settings => steps.extend(self.settings(&tokens)?),
            Class::Setup(effect) => {
                steps.push(self.confine(&tokens).map(|()| step(tokens.sql(), Role::Setup(effect)))?)
            }
            Class::Query => steps.push(match self.confine_query(&tokens) {
                Ok(()) => step(tokens.sql(), Role::Query(tokens.sql())),
                Err(Refusal { line, what }) => Step { line, text: String::new(), role: Role::Refused(what) },
            }),
            Class::Explain => {
                // With ANALYZE, the statement runs.
                let start = tokens.iter().position(|token| token.is_any("SELECT WITH INSERT UPDATE DELETE CREATE"));
                let explained = &tokens[start.unwrap_or_default()..];
                match explained.at(0).is_any("SELECT WITH") && matches!(self.classify(explained)?, Class::Query) {
                    true => steps.push(self.confine_query(&tokens).map(|()| step(tokens.sql(), Role::Explain))?),
                    false => self.leave_out("EXPLAIN and SHOW"),
                }
            }
            Class::Prepare => steps.push(step(self.prepare(&tokens)?, Role::Setup(Effect::Prepares))),
            Class::Execute => {
                self.confine(&tokens)?;
                let name = tokens.at(1).folded();
                let Some(select) = self.prepared.get(&name).filter(|_| name != "immediate") else {
                    return refuse(
                        tokens.at(0),
                        format!("EXECUTE {}: the script prepares no such query", excerpt(&name)),
                    );
                };
                // It is a repeat that shows what a first execution has left behind.
                if let Some(previous) = steps.last_mut().filter(|previous| previous.text == tokens.sql()) {
                    previous.role = Role::Setup(Effect::Other);
                }
                steps.push(step(tokens.sql(), Role::Query(select.clone())));
            }
        }
        Ok(())
    }

    fn confine_query(&self, tokens: &[Token]) -> Outcome<()> {
        self.confine(tokens)?;
        if tokens.len() > MOST_QUERY_TOKENS {
            return refuse(tokens.at(0), format!("a query of more than {MOST_QUERY_TOKENS} tokens is not supported"));
        }
        match self.missing_program(tokens) {
            Some(name) => refuse(name, format!("{} needs a stored routine, and none is run", excerpt(&name.bare()))),
            None => Ok(()),
        }
    }

    fn prepare(&mut self, tokens: &[Token]) -> Outcome<String> {
        let (name, is_quoted) = (tokens.at(1), self.dialect.spelling().prepare == Prepare::FromString);
        let start = tokens.outer().into_iter().find(|&at| tokens[at].is_any("AS FROM")).map_or(0, |at| at + 1);
        let text = match &tokens[start..] {
            [text] if is_quoted && text.kind == Kind::Text => {
                text.string(self.dialect.spelling().strings == Strings::Escaped)
            }
            query if !is_quoted && start > 0 => query.sql(),
            _ => return refuse(name, "PREPARE must be given the text of a query"),
        };
        let mut lexer = Lexer::new(&self.dialect, self.version, &text, name.line);
        let (Some(Piece::Statement(query)), None) = (lexer.piece()?, lexer.piece()?) else {
            return refuse(name, "PREPARE must be given one SELECT");
        };
        let query = self.localise(query);
        if !matches!(self.classify(&query)?, Class::Query) {
            return refuse(name, format!("PREPARE must be given a SELECT, not `{}`", query.headline(2)));
        }
        self.confine(&tokens[..start - 1])?;
        self.confine_query(&query)?;
        self.prepared.insert(name.folded(), query.sql());
        let body = if is_quoted { crate::render::string(&self.dialect, &query.sql()) } else { query.sql() };
        Ok(format!("{} {body}", tokens[..start].sql()))
    }

    fn copy(&mut self, tokens: Vec<Token>, lines: &str) -> Outcome<Vec<Step>> {
        let tokens = self.localise(tokens);
        let is_plain = |into: &&[Token]| into.len() == 1 || into.at(1).is("(") && into.after(1) == into.len();
        let Some(into) = copy::destination(&tokens).filter(is_plain) else {
            return refuse(tokens.at(0), "COPY with options is not supported; pg_dump's plain form is");
        };
        self.confine(into)?;
        let overriding = if self.has_identity_columns { " OVERRIDING SYSTEM VALUE" } else { "" };
        let role = Role::Setup(Effect::Fills(into.at(0).stored(&self.dialect)));
        let step = |text| Step { line: tokens[0].line, text, role: role.clone() };
        Ok(copy::inserts(&self.dialect, &(into.sql() + overriding), lines).into_iter().map(step).collect())
    }
}

fn refuse<T>(token: &Token, what: impl Into<String>) -> Outcome<T> {
    Err(Refusal { line: token.line, what: what.into() })
}
