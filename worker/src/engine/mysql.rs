//! MySQL, MariaDB, TiDB and other servers that speak MySQL's protocol.
//!
//! A session holds a named lock with its scratch database's name. The server frees the lock when the session
//! ends, so a scratch database whose lock can be taken has been left behind.

use std::time::{Duration, Instant};

use sqlx::error::DatabaseError;
use sqlx::mysql::{MySqlConnectOptions, MySqlDatabaseError, MySqlRow};
use sqlx::{ConnectOptions, MySql, Row};
use tqs_common::dialect::DialectName;
use tqs_common::finding::Setting;
use tqs_common::work::Identity;
use url::Url;

use super::session::{Driver, Session, convert};
use super::{Engine, EngineError, Replies, probe, retry, scratch};

pub struct Mysql {
    options: MySqlConnectOptions,
    session: Session<MySql>,
    identity: Identity,
    scratch: Option<String>,
    /// The server's number for the session that is in it.
    connection_id: Option<u64>,
    has_locks: bool,
    has_timeout: bool,
    /// What follows the name in CREATE DATABASE.
    database_options: &'static str,
    /// Settings that change no result, and so are in no script.
    housekeeping: Vec<String>,
    /// The server's uptime, and when it was read.
    uptime: Option<(Duration, Instant)>,
}

impl Mysql {
    pub const URL_OPTIONS: &[&str] = &[
        "ssl-mode",
        "sslmode",
        "ssl-ca",
        "sslca",
        "ssl-cert",
        "sslcert",
        "ssl-key",
        "sslkey",
        "tls-sni-servername",
        "socket",
    ];

    /// With no dialect given, the server is recognised by its version.
    pub fn connect(url: &Url, given: Option<DialectName>) -> Result<Mysql, EngineError> {
        let assumed = given.unwrap_or(DialectName::Mysql);
        // The preamble alone sets the session up, as it does in a stock client.
        let options = MySqlConnectOptions::from_url(url)
            .map_err(|error| convert::<MySql>(error, assumed))?
            .disable_statement_logging();
        let options = options.pipes_as_concat(false).no_engine_substitution(false).timezone(None).set_names(false);
        let mut session = Session::<MySql>::open(&options, assumed)?;
        let text = session.one("SELECT version()").into_value()?.unwrap_or_default();
        session.dialect = given.unwrap_or_else(|| assumed.or_relative_that_says(&text, |it| session.affirms(it)));
        let identity = super::identify(session.dialect, &text, ("MySQL", &text));
        let mut engine = Mysql {
            options,
            session,
            identity,
            scratch: None,
            connection_id: None,
            has_locks: false,
            has_timeout: false,
            database_options: "",
            housekeeping: Vec::new(),
            uptime: None,
        };
        engine.ask_about_server()?;
        engine.enter_scratch()?;
        engine.read_default_collation()?;
        engine.identity = probe::features(&mut engine)?;
        engine.reset()?;
        engine.sweep()?;
        Ok(engine)
    }

    /// The answer to a question that a compatible server may refuse.
    fn ask(&mut self, question: impl Into<String>) -> Result<Option<String>, EngineError> {
        Ok(EngineError::unless_fatal(self.session.one(question).into_value())?.ok().flatten())
    }

    fn ask_about_server(&mut self) -> Result<(), EngineError> {
        let batch = self.session.send(&["SELECT 1".into(), "SELECT 2".into()]).into_result();
        if let Err(error) = EngineError::unless_fatal(batch)? {
            self.session.batches = false;
            self.identity.turn_off("several statements in one round trip", &error.message);
        }
        self.has_locks = self.ask(take_lock(&scratch::new_name()))?.as_deref() == Some("1");
        if !self.has_locks {
            self.identity.turn_off("clean-up after killed workers", "the server has no GET_LOCK");
        }
        if self.ask("SELECT @@character_set_server")?.is_some_and(|name| name != "utf8mb4") {
            self.database_options = " CHARACTER SET utf8mb4";
            self.identity
                .turn_off("the server's default character set", "it is not utf8mb4: run scripts in a utf8mb4 database");
        }
        self.housekeeping = self.session.set_timeout()?;
        self.has_timeout = !self.housekeeping.is_empty();
        if !self.has_timeout {
            self.identity
                .turn_off("statement timeout", "the server has neither max_execution_time nor max_statement_time");
        }
        let others = self.identity.dialect.description().connection.housekeeping.clone();
        self.housekeeping.extend(self.session.accepted(others)?);
        self.uptime = self.read_uptime()?;
        Ok(())
    }

    fn read_default_collation(&mut self) -> Result<(), EngineError> {
        if let Some(name) = self.ask("SELECT @@collation_database")? {
            self.identity.dialect.default_collation =
                self.identity.dialect.description().spelling.collation_named(&name);
        }
        Ok(())
    }

    fn read_uptime(&mut self) -> Result<Option<(Duration, Instant)>, EngineError> {
        let results = EngineError::unless_fatal(self.session.one("SHOW GLOBAL STATUS LIKE 'Uptime'").into_result())?;
        let seconds = results.ok().and_then(|results| results.first()?.first()?.get(1)?.as_ref()?.parse().ok());
        Ok(seconds.map(|seconds| (Duration::from_secs(seconds), Instant::now())))
    }

    fn reconnect(&mut self) -> Result<(), EngineError> {
        self.session.close();
        self.session.reopen(&self.options)
    }

    /// Each session gets a new name, since between two sessions nobody holds the old name's lock.
    fn enter_scratch(&mut self) -> Result<(), EngineError> {
        self.drop_scratch()?;
        // Without a lock to show that it is in use, it must not look like a database that others may drop.
        let name = scratch::new_name() + if self.has_locks { "" } else { "_unlocked" };
        let mut statements = Vec::from_iter(self.has_locks.then(|| take_lock(&name)));
        statements.extend([format!("CREATE DATABASE {name}{}", self.database_options), format!("USE {name}")]);
        statements.extend(self.identity.dialect.preamble());
        statements.extend(self.housekeeping.iter().cloned());
        self.connection_id = self.ask("SELECT CONNECTION_ID()")?.and_then(|id| id.parse().ok());
        self.scratch = Some(name);
        self.session.run(&statements).into_result().map(drop)
    }

    fn drop_scratch(&mut self) -> Result<(), EngineError> {
        if let Some(name) = self.scratch.clone() {
            self.drop_database(&name)?;
            self.scratch = None;
        }
        Ok(())
    }

    /// A database that cannot be dropped now is left to a later sweep.
    fn drop_database(&mut self, name: &str) -> Result<(), EngineError> {
        self.ask("SET lock_wait_timeout = 3")?;
        self.ask(format!("DROP DATABASE IF EXISTS {name}")).map(drop)
    }

    /// Drops the scratch databases of killed workers.
    fn sweep(&mut self) -> Result<(), EngineError> {
        let listed = EngineError::unless_fatal(self.session.one("SHOW DATABASES").into_result())?.unwrap_or_default();
        for name in listed.into_iter().flatten().flatten().flatten().filter(|name| scratch::is_name(name)) {
            if self.scratch.as_ref() != Some(&name)
                && self.may_be_abandoned(&name)?
                && self.ask(take_lock(&name))?.as_deref() == Some("1")
            {
                self.drop_database(&name)?;
                self.ask(format!("SELECT RELEASE_LOCK('{name}')"))?;
            }
        }
        Ok(())
    }

    /// Where locks lapse, a free lock is not enough.
    fn may_be_abandoned(&mut self, name: &str) -> Result<bool, EngineError> {
        let Some(count) = &self.identity.dialect.description().connection.sessions_in else { return Ok(true) };
        Ok(self.ask(count.replace("{}", name))?.as_deref() == Some("0"))
    }

    /// Ends this engine's previous session if the server still has it. Returns whether it was busy.
    fn end_old_session(&mut self) -> Result<bool, EngineError> {
        let Some((name, id)) = self.scratch.clone().zip(self.connection_id) else { return Ok(false) };
        // After a restart, another session may have that number, but not that database.
        let old = format!("FROM information_schema.processlist WHERE id = {id} AND db = '{name}'");
        if self.ask(format!("SELECT id {old}"))?.is_none() {
            return Ok(false);
        }
        let not_writing = "COALESCE(state, '') NOT IN ('Sending to client', 'Writing to net')";
        let busy = self.ask(format!("SELECT id {old} AND command <> 'Sleep' AND {not_writing}"))?.is_some();
        let kill = self.identity.dialect.description().connection.kill.as_deref().unwrap_or("KILL {}");
        self.ask(kill.replace("{}", &id.to_string()))?;
        Ok(busy)
    }

    fn has_restarted(&mut self) -> Result<bool, EngineError> {
        let now = self.read_uptime()?;
        Ok(match (std::mem::replace(&mut self.uptime, now), now) {
            // Uptime is counted in whole seconds, by a clock that may drift from ours.
            (Some((before, read)), Some((now, _))) => {
                now + Duration::from_secs(1) < before + read.elapsed().mul_f64(0.99)
            }
            _ => false,
        })
    }
}

impl Engine for Mysql {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        let longer = self.identity.dialect.description().connection.loading_timeout.as_ref();
        let Some(longer) = longer.filter(|_| only_loads(statements)) else { return self.session.run(statements) };
        self.session.one(longer);
        let replies = self.session.run(statements);
        self.session.run(&self.housekeeping);
        replies
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.reconnect()?;
        self.enter_scratch()
    }

    fn setting(&mut self) -> Setting {
        let mut ask = |question| self.ask(question).ok().flatten();
        let build = ask("SELECT CONCAT_WS(', ', version(), @@version_comment, @@version_compile_machine)");
        let collation = ask("SELECT @@collation_database").map(|name| format!(" COLLATE {name}")).unwrap_or_default();
        let database = vec![format!("CREATE DATABASE tqs CHARACTER SET utf8mb4{collation};"), "USE tqs;".into()];
        Setting { build: build.unwrap_or_default(), database, ..Setting::default() }
    }

    fn column_names(&mut self, query: &str) -> Option<Vec<String>> {
        self.session.column_names(query)
    }

    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        let mut died = false;
        retry(give_up, || {
            self.reconnect()?;
            died |= self.has_restarted()?;
            died |= self.end_old_session()? && self.has_timeout;
            self.enter_scratch()
        })?;
        Ok(died)
    }
}

impl Drop for Mysql {
    fn drop(&mut self) {
        // A new session is free of the statement timeout, and of whatever state a script left.
        let was_lost = !self.session.is_open();
        if self.scratch.is_some() && self.reconnect().is_ok() {
            if was_lost {
                _ = self.end_old_session();
            }
            _ = self.drop_scratch();
        }
    }
}

fn only_loads(statements: &[String]) -> bool {
    let is_loading = |statement: &String| {
        ["CREATE ", "DROP ", "INSERT ", "ANALYZE ", "SET "].iter().any(|start| statement.starts_with(start))
    };
    statements.iter().any(|statement| statement.starts_with("CREATE TABLE")) && statements.iter().all(is_loading)
}

fn take_lock(name: &str) -> String {
    format!("SELECT GET_LOCK('{name}', 0)")
}

impl Driver for MySql {
    const SYNTAX_ERRORS: &[&str] = &["1064"];

    fn cell(row: &MySqlRow, column: usize) -> sqlx::Result<Option<String>> {
        let bytes: Option<&[u8]> = row.try_get_unchecked(column)?;
        Ok(bytes.map(|bytes| String::from_utf8_lossy(bytes).into_owned()))
    }

    fn code(error: &dyn DatabaseError) -> String {
        error.try_downcast_ref().map_or(0, MySqlDatabaseError::number).to_string()
    }
}
