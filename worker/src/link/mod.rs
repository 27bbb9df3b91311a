//! A worker's link to its server.
//!
//! Each engine connection has a thread, on which a `Tester` runs the batches that a `Session` brings. The
//! session's tasks do the talking in the background, so the tester never waits for the network.

mod client;
mod courier;
mod mailbox;
mod session;
mod wire;

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use tqs_common::cause::Cause;
use tqs_common::finding::{FINDING_FORMAT, Finding, Kind};
use tqs_common::render::Script;
use tqs_common::work::{Identity, Submission, Tally};

use crate::borrow;
use crate::engine::{ConnectError, Engine, Host, Target, Wreck};
use crate::tester::{Desk, Tester};

pub use client::Client;
pub use session::{Halt, Session};

/// The oracle and the reducer recurse over queries.
const STACK_BYTES: usize = 32 << 20;
const LOOK_FOR_A_CRASH: Duration = Duration::from_millis(100);
const RECONNECT: Duration = Duration::from_millis(250);
const REMINDER: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct LinkError(pub String);

/// Connects, waiting for an engine that is not up yet. `None` if halted first.
pub fn await_engine(target: &Target, halt: &Halt) -> Result<Option<Box<dyn Engine>>, ConnectError> {
    await_host(&Host::new(target.clone(), None), None, halt)
}

/// As `await_engine`, for no longer than `patience`.
pub fn await_host(
    host: &Host,
    patience: Option<Duration>,
    halt: &Halt,
) -> Result<Option<Box<dyn Engine>>, ConnectError> {
    // A server that has just been started is not expected to answer.
    let (started, mut warned) = (Instant::now(), host.is_started().then(Instant::now));
    while !halt.is_raised() {
        match host.connect() {
            Err(error) if error.transient && patience.is_none_or(|patience| started.elapsed() < patience) => {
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
    work_against(client, engine, None, halt)
}

/// As `work`. A finding that fails on `baseline` too is known.
pub fn work_against(
    client: &Client,
    mut engine: Box<dyn Engine>,
    baseline: Option<Box<dyn Engine>>,
    halt: Halt,
) -> Result<(), LinkError> {
    let (repertoire, refusals) = borrow::repertoire(engine.as_mut());
    let seat = engine.seat();
    let mut tester = Tester::new(engine);
    baseline.into_iter().for_each(|baseline| tester.compare_with(baseline));
    let mut identity = tester.identity().clone();
    identity.turned_off.extend(refusals);
    let (session, wreck) =
        (Arc::new(Session::join_lending(client, &identity, &repertoire, halt)), Arc::<Wreck>::default());
    session.report_on(seat);
    // On a thread of its own, so that after a panic or a crash the findings queued so far still reach the server.
    let ((deliver, delivered), (own_session, own_wreck)) = (channel(), (session.clone(), wreck.clone()));
    let thread = std::thread::Builder::new().name("tester".into()).stack_size(STACK_BYTES).spawn(move || {
        own_wreck.watch_this_thread();
        deliver.send(test(tester, &own_session))
    });
    let outcome = thread.map_err(|error| LinkError(format!("cannot start a thread: {error}"))).and_then(|_| {
        loop {
            match (delivered.recv_timeout(LOOK_FOR_A_CRASH), wreck.script()) {
                (Ok(outcome), _) => break outcome,
                (Err(RecvTimeoutError::Disconnected), _) => {
                    break Err(LinkError("internal error: the tester panicked".into()));
                }
                (Err(_), Some((signal, script))) => break Err(salvage(&session, &identity, signal, script)),
                (Err(_), None) => {}
            }
        }
    });
    let left = session.say_farewell(outcome.as_ref().err().map(LinkError::to_string));
    outcome.and(left)
}

/// Files the crash of a linked-in engine, and uses up the batch, which would crash the next worker too.
fn salvage(session: &Session, identity: &Identity, signal: &str, Script { setup, query }: Script) -> LinkError {
    let Identity { engine, version, .. } = identity.clone();
    let (kind, cause) = (Kind::Crash, Cause { error: Some("death".into()), ..Cause::default() });
    let (id, error) = (cause.id(&engine, kind), Some(format!("the engine got {signal}")));
    let failure = LinkError(format!("the linked-in {engine} crashed, and its process cannot go on"));
    let (format, title) = (FINDING_FORMAT, "Crash".into());
    let finding =
        Finding { format, id, kind, engine, version, title, cause, setup, query, error, ..Finding::default() };
    session.submit(u64::MAX, Submission::Examined(finding.into()));
    session.report(Tally::default());
    failure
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
