//! From an outage to a crash finding, or to no more than a suspect.
//!
//! A crash needs no truth, so no step here asks the oracle. Each step that succeeds takes the engine down, so
//! reduction comes in turns, and goes on where it left off.

use std::time::{Duration, Instant};

use tqs_common::case::Case;
use tqs_common::cause::Cause;
use tqs_common::finding::Finding;
use tqs_common::render;

use super::describe::named;
use super::{Lab, Mismatch};
use crate::engine::{EngineError, Fault};
use crate::reduce::{Judge, Memory, Reducer};
use crate::verdict::Failure;

/// A crash may depend on what is left in memory: one of MariaDB's comes in about one run of its script in six.
const RUNS_TO_CONFIRM: usize = 24;
const RUNS_FOR_A_STEP: usize = 10;
/// Of a query in loaded tables, of each variant in flight at least, and of a run that an outage cuts short.
const CHANCES: usize = 4;

pub struct Crash {
    /// The smallest case that is confirmed; before that, what was in flight.
    pub mismatch: Mismatch,
    pub is_confirmed: bool,
    pub is_reduced: bool,
    /// Where reduction has got to.
    smallest: Mismatch,
    memory: Memory,
    /// It has been seen not to crash. Each step then runs as a whole script, several times.
    is_elusive: bool,
}

impl Crash {
    pub fn new(mismatch: Mismatch) -> Crash {
        let (smallest, memory) = (mismatch.clone(), Memory::default());
        Crash { mismatch, is_confirmed: false, is_reduced: false, smallest, memory, is_elusive: false }
    }

    /// Whether the engine is surely at fault.
    pub fn has_evidence(&self) -> bool {
        self.is_confirmed || self.mismatch.failure.shows_a_fault()
    }

    /// Until it is reduced, most of its traits are there by chance.
    pub fn cause(&self) -> Cause {
        let cause = self.mismatch.cause();
        if self.is_reduced { cause } else { Cause { traits: [].into(), mechanisms: [].into(), ..cause } }
    }
}

struct Steps<'a> {
    lab: &'a mut Lab,
    failure: &'a mut Failure,
    is_elusive: bool,
    deadline: Instant,
    stop: &'a dyn Fn() -> bool,
}

impl Judge for Steps<'_> {
    fn still_fails(&mut self, case: &Case) -> bool {
        let runs = if self.is_elusive { RUNS_FOR_A_STEP } else { 1 };
        match (0..runs).find_map(|_| self.lab.provoke(case, self.is_elusive, self.stop)) {
            Some(failure) if failure.is_like(self.failure) => {
                *self.failure = failure;
                return true;
            }
            Some(other) => self.lab.note_stray(case, other),
            None => {}
        }
        false
    }

    fn is_out_of_time(&self) -> bool {
        Instant::now() > self.deadline || (self.stop)() || self.lab.is_broken()
    }
}

impl Lab {
    /// Runs the script of each variant that was in flight, until one takes the engine down. `is_likely`: it has the
    /// marks of a known crash.
    pub fn confirm_crash(&mut self, crash: &mut Crash, is_likely: bool, stop: &dyn Fn() -> bool) {
        let _alone = self.session.engine.seat().map(|seat| seat.alone());
        let Mismatch { case, failure, suspects, .. } = crash.mismatch.clone();
        let variants = || [&case.controls].into_iter().chain(&suspects);
        let rounds = CHANCES.max(RUNS_TO_CONFIRM / variants().count());
        for (round, controls) in (0..rounds).flat_map(|round| variants().map(move |controls| (round, controls))) {
            let mut suspect = Mismatch::new(self, Case { controls: controls.clone(), ..case.clone() }, failure.clone());
            let Some(again) = self.provoke(&suspect.case, true, stop) else { continue };
            // The same script may crash in several places, and another worker may be crashing this server too.
            let is_sure = is_likely || again.shows_a_fault() && again.is_like(&failure);
            suspect.failure = again;
            if let Some(misses) = if is_sure { Some(0) } else { self.recurs(&mut suspect, stop) } {
                *crash = Crash { is_confirmed: true, is_elusive: round + misses > 0, ..Crash::new(suspect) };
                return;
            }
        }
    }

    pub(super) fn crashes_too(&mut self, case: &Case, stop: &dyn Fn() -> bool) -> bool {
        let _alone = self.session.engine.seat().map(|seat| seat.alone());
        (0..RUNS_TO_CONFIRM).any(|_| self.provoke(case, true, stop).is_some())
    }

    /// If its script crashes again, how many runs did not before that.
    fn recurs(&mut self, mismatch: &mut Mismatch, stop: &dyn Fn() -> bool) -> Option<usize> {
        let mut run = || self.provoke(&mismatch.case, true, stop).filter(|again| again.is_like(&mismatch.failure));
        let (misses, again) = (0..RUNS_TO_CONFIRM).find_map(|misses| Some((misses, run()?)))?;
        mismatch.failure = again;
        Some(misses)
    }

    /// One turn at reducing a confirmed crash. Returns whether there is news: a smaller script, or the end.
    pub fn reduce_crash(&mut self, crash: &mut Crash, time: Duration, stop: &dyn Fn() -> bool) -> bool {
        let _alone = self.session.engine.seat().map(|seat| seat.alone());
        let Crash { smallest, memory, is_elusive, .. } = crash;
        let (dialect, deadline) = (self.session.dialect, Instant::now() + time);
        let mut steps = Steps { lab: self, failure: &mut smallest.failure, is_elusive: *is_elusive, deadline, stop };
        let mut reducer = Reducer::new(dialect, &mut smallest.case, &mut steps);
        reducer.exchange_memory(memory);
        let is_complete = if *is_elusive { reducer.reduce_elusive() } else { reducer.reduce_costly() };
        reducer.exchange_memory(memory);
        let is_smaller = smallest.case != crash.mismatch.case;
        let misses = if *is_elusive || !is_smaller && !is_complete { Some(0) } else { self.recurs(smallest, stop) };
        if misses.is_some() {
            (crash.mismatch, crash.is_reduced) = (smallest.clone(), is_complete);
        }
        // The steps that seemed to fail must then be tried again.
        if misses != Some(0) && !stop() && !self.is_broken() {
            *crash = Crash { is_confirmed: true, is_elusive: true, ..Crash::new(crash.mismatch.clone()) };
        }
        misses.is_some() && is_smaller || crash.is_reduced
    }

    /// How the case's query takes the engine down, if it does. A loss before the query is sent is not its doing.
    fn provoke(&mut self, case: &Case, is_afresh: bool, stop: &dyn Fn() -> bool) -> Option<Failure> {
        for _ in 0..CHANCES {
            if stop() || self.is_broken() {
                break;
            }
            let outcome = if is_afresh { self.run_apart(case) } else { self.run_loaded(case) };
            let (error, is_the_querys) = match outcome {
                Ok(error) => (error?, true),
                Err(error) => (error, false),
            };
            let went_down = self.survive(&error, stop);
            if is_the_querys && (went_down || error.fault == Fault::Internal) {
                return Some(Failure::Engine(self.with_evidence(error)));
            }
            if !error.fault.ends_session() {
                break;
            }
        }
        None
    }

    /// The query's error, or as `Err`, that of the tables.
    fn run_apart(&mut self, case: &Case) -> Result<Option<EngineError>, EngineError> {
        let dialect = &self.session.dialect;
        let plain = render::script(dialect, &Case { controls: Vec::new(), ..case.clone() });
        let script = render::script(dialect, case);
        let (tables, rest) = script.setup.split_at(plain.setup.len().min(script.setup.len()));
        self.session.reset()?;
        // A server can die just after its answer, so one more is asked for.
        let rest = [rest, &[script.query, "SELECT 1".into()]].concat();
        let outcome = self.session.engine.run(tables).into_result().map(|_| self.session.engine.run(&rest).error);
        if !outcome.as_ref().map_or_else(Some, Option::as_ref).is_some_and(|error| error.fault.ends_session()) {
            self.session.reset()?;
        }
        outcome
    }

    fn run_loaded(&mut self, case: &Case) -> Result<Option<EngineError>, EngineError> {
        self.session.load(&case.database)?;
        let mut run = || self.session.execute(&case.query, std::slice::from_ref(&case.controls), None).pop()?.error;
        Ok((0..CHANCES).find_map(|_| run()))
    }

    /// Without evidence it is a suspect. Unless it is confirmed, its script has every variant that was in flight.
    pub fn describe_crash(&self, crash: &Crash) -> Finding {
        let (confirmed, reduced, suspect) = (crash.is_confirmed, crash.is_reduced, !crash.has_evidence());
        let mut finding = Finding { confirmed, reduced, cause: crash.cause(), ..self.describe(&crash.mismatch) };
        if !confirmed {
            let Mismatch { case, suspects, .. } = &crash.mismatch;
            let variants = [std::slice::from_ref(&case.controls), suspects].concat();
            finding.setup = self.session.script_of_variants(case, &variants);
            finding.query = finding.setup.pop().unwrap_or_default();
            (finding.triggers, finding.cause.enablers) = Default::default();
        }
        let finding = named(finding, &crash.mismatch.case);
        let title = "Suspect, not a finding: the engine went away while these statements were in flight";
        if suspect { Finding { suspect, title: title.into(), ..finding } } else { finding }
    }
}
