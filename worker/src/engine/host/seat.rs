//! One connection's place at a host. Connections take turns with one that is bringing on crashes: otherwise their
//! innocent statements would seem to take the engine down, again and again.

use std::cell::{Cell, OnceCell};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tqs_common::finding::Setting;
use tqs_common::work::Identity;

use super::{Host, State, USUAL_RESTART};
use crate::engine::last_words::{self, Report};
use crate::engine::{Engine, EngineError, Fault, Replies};

/// A campaign that ends during a restart waits this much longer, so that it can clean up.
const LAST_WAIT: Duration = Duration::from_secs(4);
const REMEMBERED_OUTAGES: usize = 64;

/// What a connection knows of its engine's life.
#[derive(Clone)]
pub struct Seat {
    host: Host,
    number: u64,
    notes: Arc<Mutex<Notes>>,
}

#[derive(Default)]
struct Notes {
    loss: Loss,
    waited: Duration,
}

/// Why a session was lost.
#[derive(Clone, Default)]
pub(crate) enum Loss {
    #[default]
    Unexplained,
    /// The engine was shut down, or names another connection's statement.
    Blameless,
    Fault(Report),
}

/// The engine is one seat's until this is dropped.
pub(crate) struct Alone(Seat);

struct Seated {
    engine: Box<dyn Engine>,
    seat: Seat,
    /// When the session began: the outages so far, and a started server's life and the length of its output.
    outages: u64,
    life: u64,
    output: u64,
    /// What ended the session, and the statements that were in flight.
    lost: Option<(String, Vec<String>)>,
}

pub(super) fn take(host: Host, engine: Box<dyn Engine>) -> Box<dyn Engine> {
    let number = {
        let mut state = host.state();
        state.seats += 1;
        state.seats
    };
    let seat = Seat { host, number, notes: Arc::default() };
    let mut seated = Seated { engine, seat, outages: 0, life: 0, output: 0, lost: None };
    seated.begin_session();
    Box::new(seated)
}

impl Seat {
    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Of the session before the last `Engine::recover`.
    pub(crate) fn loss(&self) -> Loss {
        self.notes().loss.clone()
    }

    /// The time spent waiting for other connections' crashes, since the last call.
    pub(crate) fn take_waited(&self) -> Duration {
        std::mem::take(&mut self.notes().waited)
    }

    /// Why the engine is away, if it is. To a worker that `is_leaving`, a restart that is going as usual is no outage.
    pub(crate) fn away(&self, is_leaving: bool) -> Option<String> {
        let state = self.host.state();
        let outage = state.away.as_ref()?;
        let is_restarting = (outage.is_provoked || self.host.is_started()) && outage.since.elapsed() < USUAL_RESTART;
        let why = if outage.is_provoked { "a crash is being confirmed or reduced" } else { &outage.why };
        (!is_leaving || !is_restarting).then(|| why.into())
    }

    /// Each outage is given to one of the host's seats, once.
    pub(crate) fn take_new_outages(&self) -> u64 {
        let state = &mut *self.host.state();
        state.outages - std::mem::replace(&mut state.reported, state.outages)
    }

    pub(crate) fn last_outage(&self) -> u64 {
        self.host.state().outages
    }

    /// Clears the other connections of blame for it.
    pub(crate) fn explain(&self, outage: u64) {
        let explained = &mut self.host.state().explained;
        explained.insert(0, outage);
        explained.truncate(REMEMBERED_OUTAGES);
    }

    pub(crate) fn is_explained(&self, outage: u64) -> bool {
        self.host.state().explained.contains(&outage)
    }

    /// Waits until the other connections' calls have returned, and holds back their next ones.
    pub(crate) fn alone(&self) -> Alone {
        let mut state = self.await_turn();
        state.alone = Some(self.number);
        drop(self.host.0.turn_changed.wait_while(state, |state| state.busy > 0));
        Alone(self.clone())
    }

    fn await_turn(&self) -> MutexGuard<'_, State> {
        let is_anothers = |state: &mut State| state.alone.is_some_and(|number| number != self.number);
        let mut state = self.host.state();
        if is_anothers(&mut state) {
            let started = Instant::now();
            state = self.host.0.turn_changed.wait_while(state, is_anothers).unwrap_or_else(PoisonError::into_inner);
            self.notes().waited += started.elapsed();
        }
        state
    }

    /// `call` is given the number of outages so far.
    fn in_turn<T>(&self, call: impl FnOnce(u64) -> T) -> T {
        let outages = {
            let mut state = self.await_turn();
            state.busy += 1;
            state.outages
        };
        let outcome = call(outages);
        let mut state = self.host.state();
        state.busy -= 1;
        if state.alone.is_some() {
            self.host.0.turn_changed.notify_all();
        }
        outcome
    }
}

impl Drop for Alone {
    fn drop(&mut self) {
        self.0.host.state().alone = None;
        self.0.host.0.turn_changed.notify_all();
    }
}

impl Seated {
    fn begin_session(&mut self) {
        (self.outages, self.lost) = (self.seat.last_outage(), None);
        if let Some(supervisor) = &self.seat.host.0.supervisor {
            (self.life, self.output) = (supervisor.life(), supervisor.output().length());
        }
    }

    /// After an outage that another connection met, nothing is sent: it would only be taken for the cause.
    fn call(&mut self, statements: &[String], call: impl FnOnce(&mut dyn Engine) -> Replies) -> Replies {
        let replies = self.seat.in_turn(|outages| match outages == self.outages {
            true => call(self.engine.as_mut()),
            false => EngineError::new(Fault::ShutDown, "restarted", "the engine has restarted").into(),
        });
        if let Some(error) = replies.error.as_ref().filter(|error| error.fault.ends_session()) {
            self.lost.get_or_insert_with(|| (error.message.clone(), statements.into()));
        }
        replies
    }

    fn read_loss(&self, in_flight: &[String]) -> Loss {
        let Some(supervisor) = &self.seat.host.0.supervisor else { return Loss::Unexplained };
        let output = supervisor.output().since(self.output);
        match last_words::read(&output) {
            Some(report) if self.seat.host.state().seats > 1 && report.blames_none_of(in_flight) => Loss::Blameless,
            Some(report) => Loss::Fault(report),
            None if last_words::is_orderly(&output) => Loss::Blameless,
            None => Loss::Unexplained,
        }
    }
}

impl Engine for Seated {
    fn identity(&self) -> &Identity {
        self.engine.identity()
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        self.call(statements, |engine| engine.run(statements))
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        let reset = |engine: &mut dyn Engine| engine.reset().map_or_else(Replies::from, |()| Replies::default());
        self.call(&[], reset).into_result().map(drop)
    }

    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        let (host, life) = (self.seat.host.clone(), self.life);
        let name = format!("{} {}", self.identity().engine, self.identity().version);
        let (why, in_flight) = self.lost.take().unwrap_or_else(|| ("the connection was lost".into(), Vec::new()));
        let why: String = why.replace(char::is_control, " ").chars().take(200).collect();
        let (attempt, stopped, overdue) = (Cell::new(Instant::now()), OnceCell::new(), Cell::new(None));
        let after_failure = || {
            let age = host.is_away(&name, &why, attempt.replace(Instant::now()));
            // A server that neither answers nor ends would never be started again.
            host.0.supervisor.iter().filter(|_| age > USUAL_RESTART).for_each(|supervisor| supervisor.kill(life));
            overdue.set(host.0.patience.filter(|patience| age > *patience));
            let has_waited = || age > USUAL_RESTART || stopped.get_or_init(Instant::now).elapsed() > LAST_WAIT;
            overdue.get().is_some() || give_up() && has_waited()
        };
        let recovered = self.seat.in_turn(|_| {
            attempt.set(Instant::now());
            let died = self.engine.recover(&after_failure)?;
            let died = died || host.0.supervisor.as_ref().is_some_and(|supervisor| supervisor.life() != life);
            host.is_back(&name, &why, died.then_some(self.outages));
            Ok(died)
        });
        let loss = self.read_loss(&in_flight);
        self.seat.notes().loss = loss;
        self.begin_session();
        recovered.map_err(|error: EngineError| match overdue.get() {
            Some(patience) => {
                let message = format!("the engine went away ({why}), and did not return in {patience:?}: {error}");
                EngineError { message, ..error }
            }
            None => error,
        })
    }

    fn setting(&mut self) -> Setting {
        self.engine.setting()
    }

    fn column_names(&mut self, query: &str) -> Option<Vec<String>> {
        self.seat.in_turn(|_| self.engine.column_names(query))
    }

    fn seat(&self) -> Option<Seat> {
        Some(self.seat.clone())
    }
}
