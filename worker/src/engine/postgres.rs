//! PostgreSQL, and servers that speak its protocol.
//!
//! CREATE DATABASE is slow, so an engine keeps one scratch database and empties it. Its connections carry the
//! database's name as their application name, and one is always open: a scratch database that no connection
//! names has been left behind.

use sqlx::error::DatabaseError;
use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::{ConnectOptions, Row};
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::types::Collation;
use tqs_common::work::{Identity, TurnedOff};
use url::Url;

use super::session::{Driver, Session, convert};
use super::{Engine, EngineError, Fault, Replies, STATEMENT_TIMEOUT, probe, retry, scratch};

type Pg = sqlx::Postgres;

const NO_SUCH_DATABASE: &str = "3D000";

/// Crash recovery empties unlogged tables, and a restart in good order does not.
const CREATE_CANARY: &str = "CREATE UNLOGGED TABLE tqs.canary AS SELECT 1 AS alive";

pub struct Postgres {
    /// For the database that the URL names, where nothing is changed.
    options: PgConnectOptions,
    session: Session<Pg>,
    identity: Identity,
    scratch: String,
    /// Settings that change no result, and so are in no script.
    housekeeping: Vec<String>,
}

impl Postgres {
    pub const URL_OPTIONS: &[&str] = &[
        "sslmode",
        "ssl-mode",
        "sslrootcert",
        "ssl-root-cert",
        "ssl-ca",
        "sslcert",
        "ssl-cert",
        "sslkey",
        "ssl-key",
        "host",
        "hostaddr",
        "port",
        "dbname",
        "user",
        "password",
        "options",
    ];

    pub fn connect(url: &Url) -> Result<Postgres, EngineError> {
        let scratch = scratch::new_name();
        let options = PgConnectOptions::from_url(url).map_err(convert::<Pg>)?;
        let options = options.disable_statement_logging().application_name(&scratch);
        let mut session = Session::<Pg>::open(&options)?;
        let identity = identify(&session.one("SELECT version()").into_value()?.unwrap_or_default());
        let mut engine = Postgres { options, session, identity, scratch, housekeeping: Vec::new() };
        engine.sweep()?;
        engine.create_scratch()?;
        engine.ask_about_server()?;
        engine.empty_scratch()?;
        engine.identity = probe::features(&mut engine)?;
        engine.reset()?;
        Ok(engine)
    }

    /// The answer to a question that a compatible server may refuse.
    fn ask(&mut self, question: impl Into<String>) -> Result<Option<String>, EngineError> {
        Ok(EngineError::unless_fatal(self.session.one(question).into_value())?.ok().flatten())
    }

    fn ask_about_server(&mut self) -> Result<(), EngineError> {
        self.housekeeping =
            self.session.accepted(vec![format!("SET statement_timeout = {}", STATEMENT_TIMEOUT.as_millis())])?;
        if self.housekeeping.is_empty() {
            let why = "the server has no statement_timeout".into();
            self.identity.turned_off.push(TurnedOff { what: "statement timeout".into(), why });
        }
        // The penalty that `enable_*` puts on a plan's cost would have every query compiled.
        let others = ["jit = off", "synchronous_commit = off", "client_min_messages = error"];
        self.housekeeping.extend(self.session.accepted(others.map(|setting| format!("SET {setting}")).into())?);
        if self.ask("SELECT 'B' < 'a'")?.as_deref() == Some("t") {
            self.identity.dialect.default_collation = Collation::BINARY;
        }
        Ok(())
    }

    /// Drops the scratch databases of killed workers.
    fn sweep(&mut self) -> Result<(), EngineError> {
        let unused = "SELECT datname FROM pg_database d WHERE NOT EXISTS \
                      (SELECT 1 FROM pg_stat_activity a WHERE d.datname IN (a.application_name, a.datname))";
        let listed = EngineError::unless_fatal(self.session.one(unused).into_result())?.unwrap_or_default();
        for name in listed.into_iter().flatten().flatten().flatten().filter(|name| scratch::is_name(name)) {
            self.ask(format!("DROP DATABASE IF EXISTS {name}"))?;
        }
        Ok(())
    }

    /// Makes the scratch database from the URL's, and moves the session into it.
    fn create_scratch(&mut self) -> Result<(), EngineError> {
        let create = format!("CREATE DATABASE {}", self.scratch);
        // The oracle knows Unicode text, in code point order or in English order.
        let usual = "SELECT pg_encoding_to_char(encoding) = 'UTF8' AND datcollate ~ '^(C$|C[.]|POSIX|en_)' \
                     FROM pg_database WHERE datname = 'template0'";
        let locale = match self.ask(usual)?.as_deref() {
            Some("f") => " ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C'",
            _ => "",
        };
        let created = self.session.one(format!("{create} TEMPLATE template0{locale}")).into_result();
        if EngineError::unless_fatal(created)?.is_err() {
            self.session.one(create).into_result()?;
        }
        // A parallel plan starts its workers again at each rescan, so only a variant that asks for them gets any.
        self.ask(format!("ALTER DATABASE {} SET max_parallel_workers = 0", self.scratch))?;
        self.session = Session::open(&self.options.clone().database(&self.scratch))?;
        let canary = self.session.run(&["CREATE SCHEMA tqs".into(), CREATE_CANARY.into()]);
        EngineError::unless_fatal(canary.into_result()).map(drop)
    }

    /// Opens the new session before closing the old.
    fn reconnect(&mut self) -> Result<(), EngineError> {
        match Session::open(&self.options.clone().database(&self.scratch)) {
            Err(error) if error.code == NO_SUCH_DATABASE => {
                self.session = Session::open(&self.options)?;
                self.create_scratch()
            }
            opened => opened.map(|session| self.session = session),
        }
    }

    fn empty_scratch(&mut self) -> Result<(), EngineError> {
        // Dropping many tables may take longer than a query is allowed.
        let (timeout, others): (Vec<_>, Vec<_>) = self.housekeeping.iter().cloned().partition(|set| is_timeout(set));
        // Before PostgreSQL 15, only a superuser can drop the schema `public`.
        let empty = ["DROP SCHEMA IF EXISTS world CASCADE", "CREATE SCHEMA world", "SET search_path = world"];
        let empty = empty.map(String::from).into();
        self.session.run(&[others, empty, self.identity.dialect.preamble(), timeout].concat()).into_result().map(drop)
    }

    /// Ends this engine's previous sessions if the server still has them. Returns whether one was busy.
    fn end_old_sessions(&mut self) -> Result<bool, EngineError> {
        let old =
            format!("FROM pg_stat_activity WHERE application_name = '{}' AND pid <> pg_backend_pid()", self.scratch);
        let busy =
            self.ask(format!("SELECT pid {old} AND state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'"))?;
        self.ask(format!("SELECT pg_terminate_backend(pid) {old}"))?;
        Ok(busy.is_some())
    }

    fn has_crashed(&mut self) -> Result<bool, EngineError> {
        let crashed = self.ask("SELECT count(*) FROM tqs.canary")?.as_deref() == Some("0");
        if crashed {
            self.ask("INSERT INTO tqs.canary VALUES (1)")?;
        }
        Ok(crashed)
    }
}

impl Engine for Postgres {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        let Some(replies) = self.session.run_batch(statements) else { return self.session.run_singly(statements) };
        if replies.error.as_ref().is_some_and(|error| !error.fault.ends_session()) {
            // A batch is one transaction, so the error has undone the statements before it.
            let undone = statements.iter().take(replies.results.len()).filter(|statement| is_transactional(statement));
            let undone: Vec<_> = undone.cloned().collect();
            if let Some(error) = self.session.run(&undone).error {
                return error.into();
            }
        }
        replies
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.reconnect()?;
        self.empty_scratch()
    }

    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        let has_timeout = self.housekeeping.iter().any(|set| is_timeout(set));
        let mut died = false;
        retry(give_up, || {
            self.reconnect()?;
            died |= self.has_crashed()?;
            died |= self.end_old_sessions()? && has_timeout;
            self.empty_scratch()
        })?;
        Ok(died)
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        if let Ok(session) = Session::open(&self.options) {
            let was_lost = !std::mem::replace(&mut self.session, session).is_open();
            if was_lost {
                _ = self.end_old_sessions();
            }
            _ = self.ask(format!("DROP DATABASE IF EXISTS {}", self.scratch));
        }
    }
}

fn is_timeout(setting: &str) -> bool {
    setting.starts_with("SET statement_timeout")
}

/// Whether a rollback takes away something that the statement did.
fn is_transactional(statement: &str) -> bool {
    let verb = statement.trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    let lasting = ["SELECT", "WITH", "EXPLAIN", "PREPARE", "EXECUTE", "DEALLOCATE"];
    !lasting.iter().any(|lasting| verb.eq_ignore_ascii_case(lasting))
}

/// Reads `PostgreSQL 15.8 (Debian ...) on ...`. A compatible server may put its own name first.
fn identify(version: &str) -> Identity {
    let mut words = version.split_whitespace();
    let engine = words.next().unwrap_or("PostgreSQL").into();
    let version = words.find(|word| word.contains(|c: char| c.is_ascii_digit())).unwrap_or("unknown");
    let version = version.trim_end_matches(',').into();
    Identity { engine, version, dialect: Dialect::new(DialectName::Postgres), turned_off: Vec::new() }
}

impl Driver for Pg {
    const SYNTAX_ERRORS: &[&str] = &["42601"];

    fn cell(row: &PgRow, column: usize) -> sqlx::Result<Option<String>> {
        row.try_get_unchecked(column)
    }

    fn classify(error: &dyn DatabaseError) -> EngineError {
        let state = error.code().unwrap_or_default();
        let fault = match (state.get(..2).unwrap_or_default(), &*state) {
            ("XX", _) => Fault::Internal,
            // 57P02: another backend has crashed.
            ("08", _) | (_, "57P02") => Fault::Lost,
            (_, "57014" | "55P03") | ("40" | "53" | "54" | "58", _) => Fault::Limit,
            ("57", _) => Fault::ShutDown,
            _ => Fault::Refused,
        };
        EngineError::new(fault, state, error.message())
    }
}
