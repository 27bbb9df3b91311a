//! Connections to engines under test, each inside a scratch database of its own.

mod exec;
mod host;
pub(crate) mod last_words;
mod mysql;
mod postgres;
mod probe;
mod scratch;
mod session;
mod sqlite;
mod target;
mod trials;

use std::time::Duration;

use tqs_common::dialect::{Dialect, DialectName, ErrorClass};
use tqs_common::finding::Setting;
use tqs_common::rows::TextRows;
use tqs_common::work::Identity;

pub(crate) use host::Loss;
pub use host::{Host, Seat};
pub(crate) use probe::has_trial;
pub(crate) use sqlite::fatal::Wreck;
pub use sqlite::fatal::has_linked_engine_crashed;
pub use target::Target;

/// An engine's result is cut off beyond this many rows. The oracle's limit is lower.
pub const ROW_LIMIT: usize = 50_000;

/// How long an engine may spend on one statement.
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(2);

/// How long past its statement timeout an engine may stay silent before it counts as hung.
const GRACE: Duration = Duration::from_secs(12);

/// One session in a scratch database. Calls block. Dropping it drops the scratch database.
pub trait Engine: Send {
    fn identity(&self) -> &Identity;

    /// Runs the statements in order, in one round trip where the engine allows, and stops at the first error.
    /// The statements before the error keep their effect.
    ///
    /// Servers hold replies back, so after `Fault::Lost` or `Fault::Hung` the culprit may be a later statement
    /// than the first one without a result.
    fn run(&mut self, statements: &[String]) -> Replies;

    /// Starts again on a new connection in an empty scratch database, with the dialect's preamble run.
    fn reset(&mut self) -> Result<(), EngineError>;

    /// After `Fault::Lost` or `Fault::Hung`: waits for the engine to answer again, then resets.
    /// Gives up when `give_up` says so. Returns whether the engine, and not just the connection, had died:
    /// it has restarted since, or was still stuck in the statement.
    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError>;

    /// What a report says of the build, and of the database that a script needs.
    fn setting(&mut self) -> Setting {
        Setting::default()
    }

    /// The names of a query's columns, from an engine that mysql-test can run.
    fn column_names(&mut self, _query: &str) -> Option<Vec<String>> {
        None
    }

    /// Only a connection made by a `Host` has one.
    fn seat(&self) -> Option<Seat> {
        None
    }
}

#[derive(Debug, Default)]
pub struct Replies {
    /// One for each statement that succeeded, with no rows for one that returns none.
    pub results: Vec<TextRows>,
    /// Why the next statement failed.
    pub error: Option<EngineError>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct EngineError {
    pub fault: Fault,
    /// The engine's error code or SQLSTATE, or a short name where it has none.
    pub code: String,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The engine will not run this statement: a skip.
    Refused,
    /// The statement timeout or a resource limit ended it: a skip.
    Limit,
    /// The engine says that it went wrong inside: a finding. Some engines need a `reset` after it.
    Internal,
    /// The connection or the process ended without notice.
    Lost,
    /// No answer came, even after the statement timeout.
    Hung,
    /// The engine was shut down in good order, or an operator ended the session: no finding.
    ShutDown,
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct ConnectError {
    pub message: String,
    /// Whether waiting may help, as it does not for a wrong password.
    pub transient: bool,
}

impl Replies {
    pub fn into_result(self) -> Result<Vec<TextRows>, EngineError> {
        self.error.map_or(Ok(self.results), Err)
    }

    /// The first cell of the last result.
    pub fn into_value(self) -> Result<Option<String>, EngineError> {
        Ok(self.into_result()?.pop().into_iter().flatten().flatten().next().flatten())
    }
}

impl From<EngineError> for Replies {
    fn from(error: EngineError) -> Replies {
        Replies { results: Vec::new(), error: Some(error) }
    }
}

impl EngineError {
    pub fn new(fault: Fault, code: impl Into<String>, message: impl Into<String>) -> EngineError {
        EngineError { fault, code: code.into(), message: message.into() }
    }

    /// An engine's own error, in the class that its dialect gives it.
    fn classified(dialect: DialectName, code: String, message: &str) -> EngineError {
        EngineError::classified_after(dialect, code, message, "")
    }

    fn classified_after(dialect: DialectName, code: String, message: &str, statement: &str) -> EngineError {
        EngineError::new(dialect.description().classify(&code, message, statement).into(), code, message)
    }

    /// Passes on an error that ended the session, and keeps any other as the outcome of a trial.
    fn unless_fatal<T>(outcome: Result<T, EngineError>) -> Result<Result<T, EngineError>, EngineError> {
        match outcome {
            Err(error) if error.fault.ends_session() => Err(error),
            other => Ok(other),
        }
    }
}

impl From<ErrorClass> for Fault {
    fn from(class: ErrorClass) -> Fault {
        match class {
            ErrorClass::Refused => Fault::Refused,
            ErrorClass::Limit => Fault::Limit,
            ErrorClass::Internal => Fault::Internal,
            ErrorClass::Lost => Fault::Lost,
            ErrorClass::ShutDown => Fault::ShutDown,
        }
    }
}

impl Fault {
    /// Whether nothing more can be run until `Engine::recover`.
    pub fn ends_session(self) -> bool {
        matches!(self, Fault::Lost | Fault::Hung | Fault::ShutDown)
    }

    /// After an internal error too, an engine may refuse everything, as DuckDB does.
    pub fn needs_new_session(self) -> bool {
        self.ends_session() || self == Fault::Internal
    }
}

/// Repeats `attempt` until it succeeds, the engine refuses it, or `give_up` says so.
fn retry<T>(give_up: &dyn Fn() -> bool, mut attempt: impl FnMut() -> Result<T, EngineError>) -> Result<T, EngineError> {
    loop {
        match attempt() {
            Err(error) if error.fault != Fault::Refused && !give_up() => std::thread::sleep(Duration::from_millis(100)),
            outcome => return outcome,
        }
    }
}

/// What a server that describes itself as `text` is, in a dialect. `otherwise` is its name and version where the
/// dialect does not say.
fn identify(dialect: DialectName, text: &str, otherwise: (&str, &str)) -> Identity {
    let connection = &dialect.description().connection;
    let (engine, version) =
        (connection.engine.as_deref().unwrap_or(otherwise.0), connection.version_in(text).unwrap_or(otherwise.1));
    Identity { engine: engine.into(), version: version.into(), dialect: Dialect::new(dialect), turned_off: Vec::new() }
}
