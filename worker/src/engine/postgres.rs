//! PostgreSQL, and servers that speak its protocol.
//!
//! CREATE DATABASE is slow, so an engine keeps one scratch database and empties it. Its connections carry the
//! database's name as their application name, and one is always open: a scratch database that no connection
//! names has been left behind. A compatible server without schemas gets its scratch database anew at each reset.

use std::time::Duration;

use sqlx::error::DatabaseError;
use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::{ConnectOptions, Row};
use tqs_common::dialect::DialectName;
use tqs_common::finding::Setting;
use tqs_common::types::Collation;
use tqs_common::work::Identity;
use url::Url;

use super::session::{Driver, Session, convert};
use super::{Engine, EngineError, Replies, STATEMENT_TIMEOUT, probe, retry, scratch};

type Pg = sqlx::Postgres;

const NO_SUCH_DATABASE: &str = "3D000";

/// A distributed server can take longer to change its tables than a query is allowed.
const LOADING_TIMEOUT: Duration = Duration::from_secs(12);

/// Crash recovery empties unlogged tables, and a restart in good order does not.
const CREATE_CANARY: &str = "CREATE UNLOGGED TABLE tqs.canary AS SELECT 1 AS alive";

pub struct Postgres {
    /// For the database that the URL names, where nothing is changed.
    options: PgConnectOptions,
    session: Session<Pg>,
    identity: Identity,
    scratch: String,
    has_schemas: bool,
    /// Whether a batch is one transaction, so that an error undoes the statements before it.
    batches_roll_back: bool,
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

    /// With no dialect given, the server is recognised by its version.
    pub fn connect(url: &Url, given: Option<DialectName>) -> Result<Postgres, EngineError> {
        let (scratch, assumed) = (scratch::new_name(), given.unwrap_or(DialectName::Postgres));
        let options = PgConnectOptions::from_url(url).map_err(|error| convert::<Pg>(error, assumed))?;
        let options = options.disable_statement_logging().application_name(&scratch);
        let mut session = Session::<Pg>::open(&options, assumed)?;
        let text = session.one("SELECT version()").into_value()?.unwrap_or_default();
        session.dialect = given.unwrap_or_else(|| assumed.or_relative_that_says(&text, |it| session.affirms(it)));
        let identity = super::identify(session.dialect, &text, name_and_version(&text));
        let mut engine = Postgres {
            options,
            session,
            identity,
            scratch,
            has_schemas: true,
            batches_roll_back: true,
            housekeeping: Vec::new(),
        };
        engine.sweep()?;
        engine.create_scratch()?;
        engine.ask_about_server()?;
        engine.ask_about_semantics()?;
        engine.empty_scratch()?;
        engine.ask_about_batches()?;
        engine.identity = probe::features(&mut engine)?;
        engine.reset()?;
        Ok(engine)
    }

    /// The answer to a question that a compatible server may refuse.
    fn ask(&mut self, question: impl Into<String>) -> Result<Option<String>, EngineError> {
        Ok(EngineError::unless_fatal(self.session.one(question).into_value())?.ok().flatten())
    }

    fn ask_about_server(&mut self) -> Result<(), EngineError> {
        self.housekeeping = self.session.accepted(vec![set_timeout(STATEMENT_TIMEOUT)])?;
        if self.housekeeping.is_empty() {
            self.identity.turn_off("statement timeout", "the server has no statement_timeout");
        }
        let others = self.identity.dialect.description().connection.housekeeping.clone();
        self.housekeeping.extend(self.session.accepted(others)?);
        Ok(())
    }

    /// Where compatible servers are known to mean something else than PostgreSQL does.
    fn ask_about_semantics(&mut self) -> Result<(), EngineError> {
        if self.ask("SELECT 'B' < 'a'")?.as_deref() == Some("t") {
            self.identity.dialect.default_collation = Collation::BINARY;
        }
        for (departure, question) in &self.identity.dialect.description().connection.departures {
            if self.ask(question)?.as_deref() == Some("t") {
                self.identity.dialect.features.insert(departure.0);
            }
        }
        Ok(())
    }

    /// May leave a table behind.
    fn ask_about_batches(&mut self) -> Result<(), EngineError> {
        let failing = ["CREATE TABLE undone (a INT)", "SELECT missing FROM undone"].map(String::from);
        _ = EngineError::unless_fatal(self.session.send(&failing).into_result())?;
        self.batches_roll_back = self.ask("SELECT count(*) FROM undone")?.is_none();
        Ok(())
    }

    /// Drops the scratch databases of killed workers.
    fn sweep(&mut self) -> Result<(), EngineError> {
        // Where not even this session is listed, every database would look unused.
        if self.ask(format!("SELECT 1 FROM pg_stat_activity WHERE application_name = '{}'", self.scratch))?.is_none() {
            self.identity.turn_off("clean-up after killed workers", "the server lists no sessions in pg_stat_activity");
            return Ok(());
        }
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
        self.session.reopen(&self.options.clone().database(&self.scratch))?;
        self.has_schemas = EngineError::unless_fatal(self.session.one("CREATE SCHEMA tqs").into_result())?.is_ok();
        self.ask(CREATE_CANARY).map(drop)
    }

    fn replace_scratch(&mut self) -> Result<(), EngineError> {
        self.session.reopen(&self.options)?;
        let dropped = self.session.one(format!("DROP DATABASE IF EXISTS {}", self.scratch)).into_result();
        // A session that is left in the URL's database must run nothing more.
        dropped.and_then(|_| self.create_scratch()).inspect_err(|_| self.session.close())
    }

    fn reconnect(&mut self) -> Result<(), EngineError> {
        match self.session.reopen(&self.options.clone().database(&self.scratch)) {
            Err(error) if error.code == NO_SUCH_DATABASE => self.replace_scratch(),
            opened => opened,
        }
    }

    fn empty_scratch(&mut self) -> Result<(), EngineError> {
        if !self.has_schemas {
            self.replace_scratch()?;
            let settings = [self.identity.dialect.preamble(), self.housekeeping.clone()].concat();
            return self.session.run(&settings).into_result().map(drop);
        }
        // Dropping many tables may take longer than a query is allowed.
        let (timeout, others): (Vec<_>, Vec<_>) = self.housekeeping.iter().cloned().partition(|set| is_timeout(set));
        // Before PostgreSQL 15, only a superuser can drop the schema `public`.
        let empty = ["DROP SCHEMA IF EXISTS world CASCADE", "CREATE SCHEMA world", "SET search_path = world"];
        let empty = empty.map(String::from).into();
        self.session.run(&[others, empty, self.identity.dialect.preamble(), timeout].concat()).into_result().map(drop)
    }

    fn run_keeping_effects(&mut self, statements: &[String]) -> Replies {
        let Some(replies) = self.session.run_batch(statements) else { return self.session.run_singly(statements) };
        if self.batches_roll_back && replies.error.as_ref().is_some_and(|error| !error.fault.ends_session()) {
            let undone = statements.iter().take(replies.results.len()).filter(|statement| is_transactional(statement));
            let undone: Vec<_> = undone.cloned().collect();
            if let Some(error) = self.session.run(&undone).error {
                return error.into();
            }
        }
        replies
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
        let (load, rest) = statements.split_at(statements.iter().take_while(|next| is_transactional(next)).count());
        let is_loading = load.iter().any(|statement| changes_tables(statement));
        let Some(usual) = self.housekeeping.iter().find(|set| is_loading && is_timeout(set)).cloned() else {
            return self.run_keeping_effects(statements);
        };
        self.session.one(set_timeout(LOADING_TIMEOUT));
        let mut replies = self.run_keeping_effects(load);
        self.session.one(usual);
        if replies.error.is_none() {
            let Replies { results, error } = self.run_keeping_effects(rest);
            replies.results.extend(results);
            replies.error = error;
        }
        replies
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.reconnect()?;
        self.empty_scratch()
    }

    fn setting(&mut self) -> Setting {
        let create = "SELECT format('CREATE DATABASE tqs TEMPLATE template0 ENCODING %L LC_COLLATE %L LC_CTYPE %L;', \
                      pg_encoding_to_char(encoding), datcollate, datctype) \
                      FROM pg_database WHERE datname = current_database()";
        let mut ask = |question| self.ask(question).ok().flatten();
        let database = ask(create).map(|create| vec![create, "\\connect tqs".into()]).unwrap_or_default();
        Setting { build: ask("SELECT version()").unwrap_or_default(), database, ..Setting::default() }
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
        if let Ok(session) = Session::open(&self.options, self.session.dialect) {
            let was_lost = !std::mem::replace(&mut self.session, session).is_open();
            if was_lost {
                _ = self.end_old_sessions();
            }
            _ = self.ask(format!("DROP DATABASE IF EXISTS {}", self.scratch));
        }
    }
}

fn set_timeout(limit: Duration) -> String {
    format!("SET statement_timeout = {}", limit.as_millis())
}

fn is_timeout(setting: &str) -> bool {
    setting.starts_with("SET statement_timeout")
}

fn changes_tables(statement: &str) -> bool {
    ["CREATE TABLE ", "DROP TABLE "].iter().any(|start| statement.starts_with(start))
}

/// Whether a rollback takes away something that the statement did.
fn is_transactional(statement: &str) -> bool {
    let verb = statement.trim_start().split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    let lasting = ["SELECT", "WITH", "EXPLAIN", "PREPARE", "EXECUTE", "DEALLOCATE"];
    !lasting.iter().any(|lasting| verb.eq_ignore_ascii_case(lasting))
}

/// Reads `PostgreSQL 15.8 (Debian ...) on ...`. A compatible server may put its own name first.
fn name_and_version(text: &str) -> (&str, &str) {
    let mut words = text.split_whitespace();
    let engine = words.next().unwrap_or("PostgreSQL");
    let version = words.find(|word| word.contains(|c: char| c.is_ascii_digit())).unwrap_or("unknown");
    (engine, version.trim_end_matches(','))
}

impl Driver for Pg {
    const SYNTAX_ERRORS: &[&str] = &["42601"];

    fn cell(row: &PgRow, column: usize) -> sqlx::Result<Option<String>> {
        row.try_get_unchecked(column)
    }

    fn code(error: &dyn DatabaseError) -> String {
        error.code().unwrap_or_default().into()
    }
}
