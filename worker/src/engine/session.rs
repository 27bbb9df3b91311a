//! A blocking connection to a server that sends many statements at once and returns their rows as text.

use std::io;
use std::time::Duration;

use futures_util::StreamExt;
use sqlx::error::DatabaseError;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, Database, Either, Executor, Row};
use tokio::runtime::Runtime;
use tokio::time::timeout;
use tqs_common::dialect::DialectName;

use super::{EngineError, Fault, GRACE, ROW_LIMIT, Replies, STATEMENT_TIMEOUT};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(6);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

/// What differs between sqlx's drivers.
pub trait Driver: Database {
    /// Codes with which a server may refuse a whole batch, having run none of it.
    const SYNTAX_ERRORS: &[&str];

    fn cell(row: &Self::Row, column: usize) -> sqlx::Result<Option<String>>;

    fn code(error: &dyn DatabaseError) -> String;
}

pub struct Session<D: Driver> {
    /// Once the connection has ended, why it did.
    connection: Result<D::Connection, EngineError>,
    /// Off for a server that takes one statement at a time.
    pub batches: bool,
    /// It classes the errors.
    pub dialect: DialectName,
    runtime: Blocking,
}

/// A runtime that does not wait for a stalled name lookup when it is dropped.
pub struct Blocking(Option<Runtime>);

impl Blocking {
    pub fn new() -> Result<Blocking, EngineError> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.map(|runtime| Blocking(Some(runtime))).map_err(|error| io_error(&error))
    }

    pub fn block_on<T>(&self, work: impl Future<Output = T>) -> T {
        self.0.as_ref().expect("present until dropped").block_on(work)
    }

    /// `None` if `limit` passes first.
    pub fn within<T>(&self, limit: Duration, work: impl Future<Output = T>) -> Option<T> {
        self.block_on(async { timeout(limit, work).await.ok() })
    }
}

impl Drop for Blocking {
    fn drop(&mut self) {
        self.0.take().map(Runtime::shutdown_background).unwrap_or_default()
    }
}

impl<D: Driver> Session<D>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
{
    pub fn open(
        options: &impl ConnectOptions<Connection = D::Connection>,
        dialect: DialectName,
    ) -> Result<Session<D>, EngineError> {
        let runtime = Blocking::new()?;
        let connected = runtime.within(CONNECT_TIMEOUT, options.connect()).ok_or_else(|| silence(CONNECT_TIMEOUT))?;
        Ok(Session {
            connection: Ok(connected.map_err(|error| convert::<D>(error, dialect))?),
            batches: true,
            dialect,
            runtime,
        })
    }

    /// Opens the new connection before closing the old.
    pub fn reopen(&mut self, options: &impl ConnectOptions<Connection = D::Connection>) -> Result<(), EngineError> {
        let batches = self.batches;
        *self = Session::open(options, self.dialect)?;
        self.batches = batches;
        Ok(())
    }

    pub fn run(&mut self, statements: &[String]) -> Replies {
        self.run_batch(statements).unwrap_or_else(|| self.run_singly(statements))
    }

    /// `None` if the statements have not run, and must be sent singly to learn which one is at fault.
    pub fn run_batch(&mut self, statements: &[String]) -> Option<Replies> {
        let replies = (self.batches && statements.len() > 1).then(|| self.send(statements))?;
        let is_syntax = |error: &EngineError| D::SYNTAX_ERRORS.contains(&&*error.code);
        (!replies.results.is_empty() || !replies.error.as_ref().is_some_and(is_syntax)).then_some(replies)
    }

    pub fn run_singly(&mut self, statements: &[String]) -> Replies {
        let mut replies = Replies::default();
        for statement in statements.chunks(1) {
            let Replies { results, error } = self.send(statement);
            replies.results.extend(results);
            if error.is_some() {
                return Replies { error, ..replies };
            }
        }
        replies
    }

    pub fn one(&mut self, statement: impl Into<String>) -> Replies {
        self.send(&[statement.into()])
    }

    pub fn affirms(&mut self, question: &str) -> bool {
        matches!(self.one(question).into_value().ok().flatten().as_deref(), Some("1" | "t"))
    }

    /// Those of the dialect's statements for a statement timeout that the server accepts, having run them.
    pub fn set_timeout(&mut self) -> Result<Vec<String>, EngineError> {
        let (seconds, milliseconds) = (STATEMENT_TIMEOUT.as_secs(), STATEMENT_TIMEOUT.as_millis());
        let fill = |statement: &String| {
            statement.replace("{seconds}", &seconds.to_string()).replace("{milliseconds}", &milliseconds.to_string())
        };
        self.accepted(self.dialect.description().connection.timeouts.iter().map(fill).collect())
    }

    /// Those of the statements that the server accepts, having run them.
    pub fn accepted(&mut self, statements: Vec<String>) -> Result<Vec<String>, EngineError> {
        let mut accepted = Vec::new();
        for statement in statements {
            if EngineError::unless_fatal(self.one(&statement).into_result())?.is_ok() {
                accepted.push(statement);
            }
        }
        Ok(accepted)
    }

    /// The query is prepared, and not run.
    pub fn column_names(&mut self, query: &str) -> Option<Vec<String>> {
        use sqlx::{Column, SqlSafeStr, Statement};
        let prepare = self.connection.as_mut().ok()?.prepare(AssertSqlSafe(query).into_sql_str());
        let Some(prepared) = self.runtime.within(GRACE, prepare) else {
            self.connection = Err(silence(GRACE));
            return None;
        };
        Some(prepared.ok()?.columns().iter().map(|column| column.name().into()).collect())
    }

    /// One round trip.
    pub fn send(&mut self, statements: &[String]) -> Replies {
        let connection = match &mut self.connection {
            Ok(connection) => connection,
            Err(error) => return error.clone().into(),
        };
        let mut replies = Replies::default();
        // A statement may end in a comment.
        let sql = statements.join("\n;");
        let limit = GRACE + STATEMENT_TIMEOUT * statements.len().min(12) as u32;
        replies.error = match self.runtime.within(limit, fetch(connection, sql, &mut replies)) {
            None => Some(silence(limit)),
            Some(Err(sqlx::Error::Database(error))) => {
                let statement = statements.get(replies.results.len()).map_or("", String::as_str);
                Some(EngineError::classified_after(self.dialect, D::code(&*error), error.message(), statement))
            }
            Some(Err(error)) => Some(convert::<D>(error, self.dialect)),
            Some(Ok(())) if replies.results.len() == statements.len() => None,
            Some(Ok(())) => {
                let message = format!("{} statements gave {} results", statements.len(), replies.results.len());
                replies.results.clear();
                Some(EngineError::new(Fault::Refused, "misaligned", message))
            }
        };
        if let Some(error) = replies.error.as_ref().filter(|error| error.fault.ends_session()) {
            self.connection = Err(error.clone());
        }
        replies
    }
}

impl<D: Driver> Session<D> {
    pub fn is_open(&self) -> bool {
        self.connection.is_ok()
    }

    /// Says goodbye, so that the server logs no aborted connection.
    pub fn close(&mut self) {
        let closed = EngineError::new(Fault::ShutDown, "closed", "the connection is closed");
        if let Ok(connection) = std::mem::replace(&mut self.connection, Err(closed)) {
            self.runtime.within(CLOSE_TIMEOUT, connection.close());
        }
    }
}

impl<D: Driver> Drop for Session<D> {
    fn drop(&mut self) {
        self.close();
    }
}

/// Raw SQL, since a statement that the driver has prepared would keep its plan when the controls change.
async fn fetch<D: Driver>(connection: &mut D::Connection, sql: String, replies: &mut Replies) -> sqlx::Result<()>
where
    for<'c> &'c mut D::Connection: Executor<'c, Database = D>,
{
    let mut stream = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_many(connection);
    let mut rows = Vec::new();
    while let Some(item) = stream.next().await {
        match item? {
            Either::Left(_) => replies.results.push(std::mem::take(&mut rows)),
            Either::Right(row) if rows.len() < ROW_LIMIT => {
                let mut cells = Vec::with_capacity(row.len());
                for column in 0..row.len() {
                    cells.push(D::cell(&row, column)?);
                }
                rows.push(cells);
            }
            Either::Right(_) => {}
        }
    }
    Ok(())
}

pub fn silence(limit: Duration) -> EngineError {
    EngineError::new(Fault::Hung, "no answer", format!("no answer within {} s", limit.as_secs()))
}

pub fn convert<D: Driver>(error: sqlx::Error, dialect: DialectName) -> EngineError {
    match error {
        sqlx::Error::Database(error) => EngineError::classified(dialect, D::code(&*error), error.message()),
        sqlx::Error::Io(error) => io_error(&error),
        sqlx::Error::Tls(_) | sqlx::Error::Configuration(_) => {
            EngineError::new(Fault::Refused, "options", error.to_string())
        }
        other => EngineError::new(Fault::Lost, "protocol", other.to_string()),
    }
}

fn io_error(error: &io::Error) -> EngineError {
    let message = match error.kind() {
        io::ErrorKind::UnexpectedEof => "the server closed the connection".into(),
        // This is how rustls reports a certificate that it does not trust. Waiting will not help.
        io::ErrorKind::InvalidData if error.to_string().contains("certificate") => {
            return EngineError::new(Fault::Refused, "options", error.to_string());
        }
        _ => error.to_string(),
    };
    EngineError::new(Fault::Lost, "connection lost", message)
}
