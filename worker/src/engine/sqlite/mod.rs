//! The SQLite that is linked into TQS, in memory.

pub(super) mod fatal;
mod statement;
mod switches;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use sqlx::ConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;
use tqs_common::dialect::DialectName;
use tqs_common::finding::Setting;
use tqs_common::rows::TextRows;
use tqs_common::work::Identity;

use super::session::Blocking;
use super::{Engine, EngineError, Fault, Replies, STATEMENT_TIMEOUT, probe};
use crate::borrow::PLAIN_TABLE;
use statement::Handle;

/// Virtual machine steps between two looks at the clock.
const STEPS_PER_CHECK: i32 = 20_000;

pub struct Sqlite {
    connection: Handle,
    identity: Identity,
    /// The progress handler interrupts a statement that is still running at this moment.
    deadline: Arc<Mutex<Instant>>,
    runtime: Blocking,
}

impl Sqlite {
    pub fn connect(given: Option<DialectName>) -> Result<Sqlite, EngineError> {
        let (runtime, deadline) = (Blocking::new()?, Arc::new(Mutex::new(Instant::now())));
        let connection = runtime.block_on(open(deadline.clone())).map_err(lost)?;
        let identity = super::identify(given.unwrap_or(DialectName::Sqlite), "", ("SQLite", ""));
        let mut engine = Sqlite { connection, identity, deadline, runtime };
        engine.identity.version = engine.run(&["SELECT sqlite_version()".into()]).into_value()?.unwrap_or_default();
        engine.identity = probe::features(&mut engine)?;
        engine.reset()?;
        Ok(engine)
    }
}

async fn open(deadline: Arc<Mutex<Instant>>) -> sqlx::Result<Handle> {
    // As in the stock shell, foreign keys are declared but not enforced.
    let options = SqliteConnectOptions::new().filename(":memory:").foreign_keys(false);
    let connection = options.disable_statement_logging().connect().await?;
    let in_time = move || Instant::now() < *deadline.lock().unwrap_or_else(PoisonError::into_inner);
    Handle::new(connection, STEPS_PER_CHECK, in_time).await
}

fn timed(
    handle: &mut Handle,
    dialect: DialectName,
    deadline: &Mutex<Instant>,
    sql: &str,
) -> Result<TextRows, EngineError> {
    *deadline.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now() + STATEMENT_TIMEOUT;
    let rows = fatal::guarded(sql, || switches::run(handle, sql).map_or_else(|| statement::run(handle, sql), Ok))
        .map_err(|(code, message)| EngineError::classified(dialect, code_name(code).into(), &message))?;
    fatal::record(sql);
    if sql.starts_with("DROP TABLE")
        && let Ok(left) = statement::run(handle, "SELECT name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite_%'")
        && left.iter().all(|row| row[0].as_deref() == Some(PLAIN_TABLE))
    {
        // The plain table outlives the worlds, and is filled anew for each use.
        fatal::forget(false);
        left.iter().flat_map(|row| &row[1]).for_each(|definition| fatal::record(definition));
    }
    Ok(rows)
}

impl Engine for Sqlite {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        let mut results = Vec::with_capacity(statements.len());
        let dialect = self.identity.dialect.name;
        let mut run =
            |sql: &String| timed(&mut self.connection, dialect, &self.deadline, sql).map(|rows| results.push(rows));
        let outcome = statements.iter().try_for_each(&mut run);
        Replies { results, error: outcome.err() }
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.connection = self.runtime.block_on(open(self.deadline.clone())).map_err(lost)?;
        fatal::forget(true);
        self.run(&self.identity.dialect.preamble()).into_result().map(drop)
    }

    fn setting(&mut self) -> Setting {
        let build = self.run(&["SELECT sqlite_version() || ' ' || sqlite_source_id()".into()]).into_value();
        Setting { build: build.ok().flatten().unwrap_or_default(), ..Setting::default() }
    }

    /// A crash in SQLite itself never returns: see `fatal`.
    fn recover(&mut self, _give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        self.reset().map(|()| false)
    }
}

fn lost(error: sqlx::Error) -> EngineError {
    EngineError::new(Fault::Lost, "connection lost", error.to_string())
}

fn code_name(code: i32) -> &'static str {
    use libsqlite3_sys::*;
    match code & 0xff {
        SQLITE_INTERNAL => "SQLITE_INTERNAL",
        SQLITE_CORRUPT => "SQLITE_CORRUPT",
        SQLITE_NOMEM => "SQLITE_NOMEM",
        SQLITE_INTERRUPT => "SQLITE_INTERRUPT",
        SQLITE_FULL => "SQLITE_FULL",
        SQLITE_TOOBIG => "SQLITE_TOOBIG",
        SQLITE_CONSTRAINT => "SQLITE_CONSTRAINT",
        _ => "SQLITE_ERROR",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_would_not_be_filed_with_the_tables_of_earlier_worlds() {
        let (mut engine, plain) = (Sqlite::connect(None).unwrap(), format!("CREATE TABLE {PLAIN_TABLE} (n INT)"));
        let statements = [&plain, "CREATE TABLE old (a INT)", "DROP TABLE old", "CREATE TABLE new (a INT)"];
        engine.run(&statements.map(String::from)).into_result().unwrap();
        fatal::with_journal(|journal| assert_eq!(*journal, [statements[0], statements[3]]));
    }
}
