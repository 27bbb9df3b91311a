//! A worker's link to its server.
//!
//! Each engine connection has a thread, on which a `Tester` runs the batches that a `Session` brings. The
//! session's tasks do the talking in the background, so the tester never waits for the network.

mod client;
mod courier;
mod mailbox;
mod session;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use crate::engine::{ConnectError, Engine, Target};
use crate::tester::{Desk, Tester};

pub use client::Client;
pub use session::{Halt, Session};

const RECONNECT: Duration = Duration::from_secs(1);
const REMINDER: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct LinkError(pub String);

/// Connects, waiting for an engine that is not up yet. `None` if halted first.
pub fn await_engine(target: &Target, halt: &Halt) -> Result<Option<Box<dyn Engine>>, ConnectError> {
    let mut warned: Option<Instant> = None;
    while !halt.is_raised() {
        match target.connect() {
            Err(error) if error.transient => {
                if warned.is_none_or(|when| when.elapsed() > REMINDER) {
                    tracing::warn!("{error}; waiting for it");
                    warned = Some(Instant::now());
                }
                std::thread::sleep(RECONNECT);
            }
            outcome => return outcome.map(Some),
        }
    }
    Ok(None)
}

/// Tests `engine` until the campaign has no more work for it, then drops its scratch database. Blocks.
pub fn work(client: &Client, engine: Box<dyn Engine>, halt: Halt) -> Result<(), LinkError> {
    let tester = Tester::new(engine);
    let session = Session::join(client, tester.identity(), halt);
    // Even after a panic, the findings queued so far must reach the server.
    let outcome = catch_unwind(AssertUnwindSafe(|| test(tester, &session)))
        .unwrap_or_else(|_| Err(LinkError("internal error: the tester panicked".into())));
    let left = session.leave(outcome.as_ref().err().map(LinkError::to_string));
    outcome.and(left)
}

fn test(mut tester: Tester, session: &Session) -> Result<(), LinkError> {
    while let Some(batch) = session.next_batch()? {
        match tester.run(&batch, session) {
            Ok(tally) => session.report(tally),
            // It was waiting for its engine to come back.
            Err(error) if session.stopping() => tracing::warn!("stopped in the middle of a batch: {error}"),
            Err(error) => return Err(LinkError(error.to_string())),
        }
    }
    tester.finish(session);
    Ok(())
}
