//! Tries cases on an engine, and brings the engine back when one takes it down.

use std::cell::Cell;
use std::time::{Duration, Instant};

use tqs_common::ast::Query;
use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::finding::Setting;
use tqs_common::render;
use tqs_common::typing::Undefined;

use super::Mismatch;
use crate::borrow::{Lender, SESSION_LOST};
use crate::engine::{Engine, EngineError, Fault, Loss};
use crate::oracle::{Lineage, Truth};
use crate::plans::Planner;
use crate::session::{Execution, Session};
use crate::verdict::{self, Failure, Verdict};

const TIME_FOR_CURES: Duration = Duration::from_secs(3);
const MOST_STRAYS: usize = 4;

pub struct Lab {
    pub session: Session,
    pub planner: Planner,
    pub lender: Lender,
    /// Plans are compared with the default plan, and not with the truth.
    pub without_truth: bool,
    /// Why the engine could not be brought back.
    pub breakdown: Option<EngineError>,
    /// Errors and crashes that were met while reducing something else.
    pub strays: Vec<Mismatch>,
    /// How many sessions were lost, and how long the last one took to replace.
    losses: u64,
    pub downtime: Duration,
    pub(super) setting: Setting,
}

impl Lab {
    pub fn new(mut engine: Box<dyn Engine>) -> Lab {
        let setting = Setting { tqs: tqs_proto::RELEASE.into(), ..engine.setting() };
        let (planner, session) = (Planner::probe(engine.as_mut()), Session::new(engine));

        let (lender, breakdown, strays, losses, downtime) = Default::default();
        Lab { session, planner, lender, without_truth: false, breakdown, strays, losses, downtime, setting }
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
        // An engine that restarts within a second of the last time cannot tell, but it is missed.
        let (started, was_missed) = (Instant::now(), Cell::new(false));
        let recovery = self.session.recover(&|| {
            was_missed.set(true);
            stop()
        });
        (self.breakdown, self.losses, self.downtime) = (recovery.clone().err(), self.losses + 1, started.elapsed());
        let went_down = recovery.unwrap_or(true) || was_missed.get();
        match self.loss() {
            Loss::Blameless => false,
            Loss::Fault(_) => error.fault != Fault::ShutDown,
            // Without a statement timeout, silence may be no more than a slow query.
            Loss::Unexplained if error.fault == Fault::Hung => {
                self.session.engine.identity().turned_off.iter().all(|off| off.what != "statement timeout")
            }
            Loss::Unexplained => error.fault == Fault::Lost && went_down,
        }
    }

    fn loss(&self) -> Loss {
        self.session.engine.seat().map(|seat| seat.loss()).unwrap_or_default()
    }

    /// In place of the error that was last survived, the engine's own account of it, if it gave one.
    pub fn with_evidence(&self, error: EngineError) -> EngineError {
        match self.loss() {
            Loss::Fault(report) if error.fault.ends_session() => verdict::reported_death(report),
            _ => error,
        }
    }

    /// An outage says nothing of the case that it cut short, so that is tried again.
    pub(super) fn despite_outage<T>(&mut self, mut attempt: impl FnMut(&mut Lab) -> Option<T>) -> Option<T> {
        let losses = self.losses;
        attempt(self).or_else(|| (self.losses > losses && !self.is_broken()).then(|| attempt(self))?)
    }

    /// The verdict on an execution, after which the session is usable again if it can be.
    pub fn settle(&mut self, execution: &Execution, standard: &Truth, stop: &dyn Fn() -> bool) -> Verdict {
        let went_down = execution.error.as_ref().is_some_and(|error| self.survive(error, stop));
        match verdict::judge(execution, standard) {
            // A connection that broke while the engine lived on is the network's doing.
            Verdict::Wrong(Failure::Engine(error)) if error.fault.ends_session() && !went_down => {
                Verdict::Unverified(Some(error))
            }
            Verdict::Wrong(Failure::Engine(error)) => Verdict::Wrong(Failure::Engine(self.with_evidence(error))),
            verdict => verdict,
        }
    }

    /// The oracle's rows, with what the engine lends. If that cost the session, nothing is loaded any more.
    pub fn truth(
        &mut self,
        database: &Database,
        lineage: Option<&Lineage>,
        query: &Query,
        stop: &dyn Fn() -> bool,
    ) -> Result<Truth, Undefined> {
        self.lender.truth(&mut self.session, database, lineage, query).unwrap_or_else(|error| {
            self.survive(&error, stop);
            Err(SESSION_LOST)
        })
    }

    /// The rows that the case's query must give.
    fn prepare(&mut self, case: &Case, load: bool, stop: &dyn Fn() -> bool) -> Option<Truth> {
        if self.planner.is_skipped(&case.database, &case.query) {
            return None;
        }
        let truth = self.truth(&case.database, None, &case.query, stop).ok().filter(|_| !self.is_broken())?;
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
        // A faulty function may have been swayed by the rows of other queries, which no script would show.
        self.lender.forget();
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
        self.despite_outage(|lab| lab.try_cures(case, wanted, stop)).unwrap_or_default()
    }

    fn try_cures(
        &mut self,
        case: &Case,
        wanted: &dyn Fn(&str) -> bool,
        stop: &dyn Fn() -> bool,
    ) -> Option<Vec<(String, Vec<Control>)>> {
        let mut changes = self.planner.single_changes(&case.database, &case.query, &case.controls);
        changes.retain(|(label, _)| wanted(label));
        let (mut cures, deadline) = (Vec::new(), Instant::now() + TIME_FOR_CURES);
        let standard = self.prepare(case, true, stop)?;
        for chunk in changes.chunks(16).take_while(|_| Instant::now() < deadline) {
            let variants: Vec<_> = chunk.iter().map(|(_, controls)| controls.clone()).collect();
            for (execution, change) in self.session.execute(&case.query, &variants, None).iter().zip(chunk) {
                let fault = execution.error.as_ref().map(|error| error.fault);
                match self.settle(execution, &standard, stop) {
                    Verdict::Right => cures.push(change.clone()),
                    Verdict::Unverified(_) if fault.is_some_and(Fault::ends_session) => return None,
                    Verdict::Wrong(failure @ Failure::Engine(_)) => {
                        self.note_stray(&Case { controls: change.1.clone(), ..case.clone() }, failure);
                        return Some(cures);
                    }
                    _ if fault.is_some_and(Fault::needs_new_session) => return Some(cures),
                    _ => {}
                }
            }
        }
        // If the failure has gone by itself, nothing cured it.
        Some(if matches!(self.try_case(case, stop), Verdict::Right) { Vec::new() } else { cures })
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
