//! The life of an engine, as one process's connections to it see it.
//!
//! A connection that is lost waits in `Engine::recover`, and the host announces the outage and the return. If the
//! host started the server, it also has the server's output, which says whether that was a crash.

mod guardian;
mod output;
mod process;
mod seat;

use std::path::Path;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{ConnectError, Engine, Target};
use process::Supervisor;
pub(crate) use seat::Loss;
pub use seat::Seat;

/// A restart that TQS brought on is announced only if it takes longer than this.
const USUAL_RESTART: Duration = Duration::from_secs(15);
/// Outages that are over before they are noticed, as a bridge's are, get one warning in this long.
const WARNING_INTERVAL: Duration = Duration::from_secs(10);
const REMINDER: Duration = Duration::from_secs(60);

/// A target, and with `--start` its server's process. Clones share them.
#[derive(Clone)]
pub struct Host(Arc<Shared>);

struct Shared {
    target: Target,
    /// How long an outage is waited out; `None` for ever.
    patience: Option<Duration>,
    supervisor: Option<Supervisor>,
    state: Mutex<State>,
    turn_changed: Condvar,
}

#[derive(Default)]
struct State {
    seats: u64,
    /// Calls in flight, and the seat that has the engine to itself or is waiting for that.
    busy: usize,
    alone: Option<u64>,
    away: Option<Outage>,
    returned: Option<Instant>,
    warned: Option<Instant>,
    outages: u64,
    /// How many of them the server has been told of.
    reported: u64,
    /// The last outages whose cause a connection has shown.
    explained: Vec<u64>,
}

struct Outage {
    since: Instant,
    why: String,
    /// TQS is bringing a crash on, to confirm or reduce it.
    is_provoked: bool,
    announced: Option<Instant>,
}

impl Host {
    /// An engine that something else runs.
    pub fn new(target: Target, patience: Option<Duration>) -> Host {
        Host::with(target, patience, None)
    }

    /// Runs `command`, split into words as a shell would but by no shell, until `stop` or this process's end.
    /// Blocks, so it needs a thread outside tokio.
    pub fn start(target: Target, patience: Option<Duration>, command: &str) -> Result<Host, ConnectError> {
        let refuse = |why: String| ConnectError { message: format!("--start: {why}"), transient: false };
        let words = shlex::split(command).ok_or_else(|| refuse("the command has an unclosed quote".into()))?;
        if words.is_empty() {
            return Err(refuse("the command is empty".into()));
        }
        if !target.is_server() {
            return Err(refuse(format!("{target} has no server to start")));
        }
        if !target.connect().is_err_and(|error| error.transient) {
            return Err(refuse(format!("a server already answers at {target}: stop it, or choose another port")));
        }
        Ok(Host::with(target, patience, Some(Supervisor::start(words).map_err(refuse)?)))
    }

    fn with(target: Target, patience: Option<Duration>, supervisor: Option<Supervisor>) -> Host {
        Host(Arc::new(Shared { target, patience, supervisor, state: Mutex::default(), turn_changed: Condvar::new() }))
    }

    pub fn target(&self) -> &Target {
        &self.0.target
    }

    pub fn is_started(&self) -> bool {
        self.0.supervisor.is_some()
    }

    /// As `Target::connect`. A started server that ends before it has ever answered is no transient failure.
    pub fn connect(&self) -> Result<Box<dyn Engine>, ConnectError> {
        let Shared { target, supervisor, patience, .. } = &*self.0;
        let engine = target.connect().map_err(|error| match supervisor.as_ref().and_then(Supervisor::failure) {
            Some(why) => ConnectError { message: format!("--start: {why}"), transient: false },
            None => error,
        })?;
        supervisor.iter().for_each(Supervisor::has_answered);
        // Any other kind of engine lives and dies with its one connection.
        let host = if target.is_server() { self.clone() } else { Host::new(target.clone(), *patience) };
        Ok(seat::take(host, engine))
    }

    /// Keeps a started server's output in this file from now on, beginning with what it has said so far.
    pub fn log_to(&self, path: &Path) {
        self.0.supervisor.iter().for_each(|supervisor| supervisor.output().log_to(path));
    }

    /// Ends a started server, and waits until it has gone.
    pub fn stop(&self) {
        self.0.supervisor.iter().for_each(Supervisor::stop);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that an attempt to reconnect, begun at `attempt`, has failed. Returns how long the engine has been away.
    fn is_away(&self, name: &str, why: &str, attempt: Instant) -> Duration {
        let state = &mut *self.state();
        if state.away.is_none() && state.returned.is_some_and(|returned| returned > attempt) {
            return Duration::ZERO;
        }
        state.outages += u64::from(state.away.is_none());
        let is_provoked = state.alone.is_some();
        let new = || Outage { since: Instant::now(), why: why.into(), is_provoked, announced: None };
        let outage = state.away.get_or_insert_with(new);
        let (age, target) = (outage.since.elapsed(), self.target());
        match outage.announced {
            None if outage.is_provoked && age < USUAL_RESTART => return age,
            None => {
                let plan = match self.0.patience {
                    _ if self.is_started() => "starting it again".into(),
                    Some(patience) => format!("waiting up to {patience:?} for it"),
                    None => "waiting for it".into(),
                };
                tracing::warn!("{name} at {target} went away ({why}); {plan}");
            }
            Some(when) if when.elapsed() < REMINDER => return age,
            Some(_) => tracing::warn!("{name} at {target} is still away after {} s", age.as_secs()),
        }
        outage.announced = Some(Instant::now());
        age
    }

    /// `died_after`: the engine has restarted since this many outages were known, whether or not anyone saw it away.
    fn is_back(&self, name: &str, why: &str, died_after: Option<u64>) {
        let (state, target) = (&mut *self.state(), self.target());
        match state.away.take() {
            Some(Outage { announced: Some(_), since, .. }) => {
                tracing::info!("{name} at {target} is back after {:.1} s", since.elapsed().as_secs_f64());
            }
            None if died_after == Some(state.outages) => {
                state.outages += 1;
                if state.alone.is_none() && state.warned.is_none_or(|when| when.elapsed() > WARNING_INTERVAL) {
                    state.warned = Some(Instant::now());
                    tracing::warn!("{name} at {target} went away ({why}), and is back");
                }
            }
            _ => {}
        }
        state.returned = Some(Instant::now());
    }
}
