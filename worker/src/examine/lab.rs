//! Tries cases on an engine, and brings the engine back when one takes it down.

use std::time::{Duration, Instant};

use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::render;

use super::Mismatch;
use crate::engine::{Engine, EngineError, Fault};
use crate::oracle::{self, Truth};
use crate::plans::Planner;
use crate::session::{Execution, Session};
use crate::verdict::{self, Failure, Verdict};

const TIME_FOR_CURES: Duration = Duration::from_secs(3);
const MOST_STRAYS: usize = 4;

pub struct Lab {
    pub session: Session,
    pub planner: Planner,
    /// Plans are compared with the default plan, and not with the truth.
    pub without_truth: bool,
    /// Why the engine could not be brought back.
    pub breakdown: Option<EngineError>,
    /// Errors and crashes that were met while reducing something else.
    pub strays: Vec<Mismatch>,
}

impl Lab {
    pub fn new(mut engine: Box<dyn Engine>) -> Lab {
        let (planner, session) = (Planner::probe(engine.as_mut()), Session::new(engine));
        Lab { session, planner, without_truth: false, breakdown: None, strays: Vec::new() }
    }

    pub fn is_broken(&self) -> bool {
        self.breakdown.is_some()
    }

    /// Gets a new session if `error` ended the last. Returns whether the engine had died or hung.
    pub fn survive(&mut self, error: &EngineError, stop: &dyn Fn() -> bool) -> bool {
        if !error.fault.ends_session() {
            if error.fault.needs_new_session()
                && let Err(lost) = self.session.reset()
            {
                self.breakdown = self.session.recover(stop).err().map(|_| lost);
            }
            return false;
        }
        let recovery = self.session.recover(stop);
        self.breakdown = recovery.clone().err();
        error.fault == Fault::Hung || error.fault == Fault::Lost && recovery.unwrap_or(true)
    }

    /// The verdict on an execution, after which the session is usable again if it can be.
    pub fn settle(&mut self, execution: &Execution, standard: &Truth, stop: &dyn Fn() -> bool) -> Verdict {
        let went_down = execution.error.as_ref().is_some_and(|error| self.survive(error, stop));
        match verdict::judge(execution, standard) {
            // A connection that broke while the engine lived on is the network's doing.
            Verdict::Wrong(Failure::Engine(error)) if error.fault.ends_session() && !went_down => {
                Verdict::Unverified(Some(error))
            }
            verdict => verdict,
        }
    }

    /// The rows that the case's query must give.
    fn prepare(&mut self, case: &Case, load: bool, stop: &dyn Fn() -> bool) -> Option<Truth> {
        let truth =
            oracle::truth(&self.session.dialect, &case.database, &case.query).ok().filter(|_| !self.is_broken())?;
        if (load || self.without_truth)
            && let Err(error) = self.session.load(&case.database)
        {
            self.survive(&error, stop);
            return None;
        }
        if !self.without_truth {
            return Some(truth);
        }
        let default = self.session.execute(&case.query, &[Vec::new()], None).pop()?;
        default.error.iter().for_each(|error| _ = self.survive(error, stop));
        verdict::as_standard(&default, truth)
    }

    pub fn try_case(&mut self, case: &Case, stop: &dyn Fn() -> bool) -> Verdict {
        let Some(standard) = self.prepare(case, true, stop) else { return Verdict::Unverified(None) };
        let execution = self.session.execute(&case.query, std::slice::from_ref(&case.controls), None).pop();
        self.settle(&execution.unwrap_or_default(), &standard, stop)
    }

    /// From the case's own script, on a new connection in an empty database.
    pub fn try_afresh(&mut self, case: &Case, stop: &dyn Fn() -> bool) -> Verdict {
        let Some(standard) = self.prepare(case, false, stop) else { return Verdict::Unverified(None) };
        match self.session.run_script(&render::script(&self.session.dialect, case)) {
            Ok(execution) => self.settle(&execution, &standard, stop),
            Err(error) => {
                self.survive(&error, stop);
                Verdict::Unverified(Some(error))
            }
        }
    }

    /// Of the single changes whose labels are `wanted`, those that give the right result.
    pub(super) fn cures(
        &mut self,
        case: &Case,
        wanted: &dyn Fn(&str) -> bool,
        stop: &dyn Fn() -> bool,
    ) -> Vec<(String, Vec<Control>)> {
        let mut changes = self.planner.single_changes(&case.database, &case.query, &case.controls);
        changes.retain(|(label, _)| wanted(label));
        let (mut cures, deadline) = (Vec::new(), Instant::now() + TIME_FOR_CURES);
        let Some(standard) = self.prepare(case, true, stop) else { return cures };
        for chunk in changes.chunks(16).take_while(|_| Instant::now() < deadline) {
            let variants: Vec<_> = chunk.iter().map(|(_, controls)| controls.clone()).collect();
            for (execution, change) in self.session.execute(&case.query, &variants, None).iter().zip(chunk) {
                if matches!(self.settle(execution, &standard, stop), Verdict::Right) {
                    cures.push(change.clone());
                } else if execution.error.as_ref().is_some_and(|error| error.fault.needs_new_session()) {
                    return cures;
                }
            }
        }
        // If the failure has gone by itself, nothing cured it.
        if matches!(self.try_case(case, stop), Verdict::Right) { Vec::new() } else { cures }
    }

    pub(super) fn plan(&mut self, case: &Case, controls: &[Control]) -> Option<String> {
        self.session.load(&case.database).ok()?;
        let execution = self.session.execute(&case.query, &[controls.to_vec()], Some(&self.planner)).pop()?;
        Some(self.planner.plan_text(&execution.plan?))
    }

    pub(super) fn note_stray(&mut self, case: &Case, failure: Failure) {
        if self.strays.len() < MOST_STRAYS && !self.strays.iter().any(|stray| stray.failure.is_like(&failure)) {
            self.strays.push(Mismatch::new(self, case.clone(), failure));
        }
    }
}
