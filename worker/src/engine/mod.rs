//! Connections to engines under test, each inside a scratch database of its own.

use std::time::Duration;

use tqs_common::rows::TextRows;
use tqs_common::work::Identity;

/// An engine's result is cut off beyond this many rows. The oracle's limit is lower.
pub const ROW_LIMIT: usize = 50_000;

/// One session in a scratch database. Calls block. Dropping it drops the scratch database.
pub trait Engine: Send {
    fn identity(&self) -> &Identity;

    /// Runs the statements in order, in one round trip where the engine allows, and stops at the first error.
    fn run(&mut self, statements: &[String]) -> Replies;

    /// Starts again on a new connection in an empty scratch database, with the dialect's preamble run.
    fn reset(&mut self) -> Result<(), EngineError>;

    /// After `Fault::Lost` or `Fault::Hung`: waits for the engine to answer again, then resets.
    /// Gives up when `give_up` says so. Returns whether the engine, and not just the connection, had died.
    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError>;

    /// The size of the engine's statement timeout.
    fn timeout(&self) -> Duration;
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
    /// The engine says that it went wrong inside: a finding.
    Internal,
    /// The connection or the process ended without notice.
    Lost,
    /// No answer came, even after the statement timeout.
    Hung,
    /// The engine was shut down in good order, or an operator ended the session: no finding.
    ShutDown,
}

/// Where an engine is. It displays without its password.
#[derive(Clone)]
pub struct Target(String);

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct ConnectError {
    pub message: String,
    /// Whether waiting may help, as it does not for a wrong password.
    pub transient: bool,
}

impl Target {
    pub fn parse(url: &str) -> Result<Target, ConnectError> {
        Ok(Target(url.into()))
    }

    /// Connects, makes a scratch database and probes the engine. Blocks, so it needs a thread outside tokio.
    pub fn connect(&self) -> Result<Box<dyn Engine>, ConnectError> {
        Err(ConnectError { message: format!("no driver for {self}"), transient: false })
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(self.0.split(':').next().unwrap_or_default())
    }
}
