//! The SQLite that is linked into TQS, in memory.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use sqlx::error::DatabaseError;
use sqlx::sqlite::{SqliteConnectOptions, SqliteRow};
use sqlx::{ConnectOptions, Decode, Row, TypeInfo, ValueRef};
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::work::Identity;

use super::session::{Driver, Session};
use super::{Engine, EngineError, Fault, Replies, STATEMENT_TIMEOUT, probe};

/// Virtual machine steps between two looks at the clock.
const STEPS_PER_CHECK: i32 = 20_000;

pub struct Sqlite {
    session: Session<sqlx::Sqlite>,
    identity: Identity,
    /// The progress handler interrupts a statement that is running at this moment.
    deadline: Arc<Mutex<Instant>>,
}

impl Sqlite {
    pub fn connect() -> Result<Sqlite, EngineError> {
        let deadline = Arc::new(Mutex::new(Instant::now() + STATEMENT_TIMEOUT));
        let mut session = open(deadline.clone())?;
        let version = session.one("SELECT sqlite_version()").into_value()?.unwrap_or_default();
        let dialect = Dialect::new(DialectName::Sqlite);
        let identity = Identity { engine: "SQLite".into(), version, dialect, turned_off: Vec::new() };
        let mut engine = Sqlite { session, identity, deadline };
        engine.identity = probe::features(&mut engine)?;
        engine.reset()?;
        Ok(engine)
    }
}

fn open(deadline: Arc<Mutex<Instant>>) -> Result<Session<sqlx::Sqlite>, EngineError> {
    // As in the stock shell, foreign keys are declared but not enforced.
    let options = SqliteConnectOptions::new().filename(":memory:").foreign_keys(false);
    let mut session = Session::<sqlx::Sqlite>::open(&options.row_buffer_size(1024).disable_statement_logging())?;
    session.configure(async |connection| {
        let in_time = move || Instant::now() < *deadline.lock().unwrap_or_else(PoisonError::into_inner);
        connection.lock_handle().await?.set_progress_handler(STEPS_PER_CHECK, in_time);
        Ok(())
    })?;
    Ok(session)
}

impl Engine for Sqlite {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        *self.deadline.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now() + STATEMENT_TIMEOUT;
        self.session.run(statements)
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.session = open(self.deadline.clone())?;
        self.run(&self.identity.dialect.preamble()).into_result().map(drop)
    }

    fn recover(&mut self, _give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        self.reset().map(|()| true)
    }

    fn timeout(&self) -> Duration {
        STATEMENT_TIMEOUT
    }
}

impl Driver for sqlx::Sqlite {
    const SYNTAX_ERRORS: &[&str] = &[];

    fn cell(row: &SqliteRow, column: usize) -> sqlx::Result<Option<String>> {
        let value = row.try_get_raw(column)?;
        if value.is_null() {
            return Ok(None);
        }
        // SQLite's own text for a double drops digits.
        let is_real = value.type_info().name() == "REAL";
        let text = match is_real {
            true => <f64 as Decode<Self>>::decode(value).map(|float| format!("{float:?}")),
            false => <&[u8] as Decode<Self>>::decode(value).map(|bytes| String::from_utf8_lossy(bytes).into()),
        };
        text.map(Some).map_err(sqlx::Error::Decode)
    }

    fn classify(error: &dyn DatabaseError) -> EngineError {
        let extended: i32 = error.code().and_then(|code| code.parse().ok()).unwrap_or(1);
        let message = error.message();
        let (fault, code) = match extended & 0xff {
            2 => (Fault::Internal, "SQLITE_INTERNAL"),
            11 => (Fault::Internal, "SQLITE_CORRUPT"),
            7 => (Fault::Limit, "SQLITE_NOMEM"),
            9 => (Fault::Limit, "SQLITE_INTERRUPT"),
            13 => (Fault::Limit, "SQLITE_FULL"),
            18 => (Fault::Limit, "SQLITE_TOOBIG"),
            19 => (Fault::Refused, "SQLITE_CONSTRAINT"),
            _ if message.starts_with("internal query planner error") => (Fault::Internal, "SQLITE_ERROR"),
            _ => (Fault::Refused, "SQLITE_ERROR"),
        };
        EngineError::new(fault, code, message)
    }
}
