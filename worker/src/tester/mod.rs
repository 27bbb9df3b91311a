//! Runs batches on one engine connection.
//!
//! Each query gets its truth from the oracle and its variants from the planner, and all of them go to the engine
//! in one round trip. What does not match goes to `triage`.

mod account;
mod crashes;
mod elsewhere;
mod plans;
mod precedents;
#[cfg(test)]
mod tests;
mod triage;

use std::borrow::Cow;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tqs_common::ast::Query;
use tqs_common::case::Case;
use tqs_common::cause::KnownCause;
use tqs_common::control::Control;
use tqs_common::dialect::Feature;
use tqs_common::finding::{Finding, Kind};

use tqs_common::render::{self, Layout};
use tqs_common::rewrite;
use tqs_common::seed;
use tqs_common::typing::Undefined;
use tqs_common::work::{Batch, Identity, Observation, Submission, Tally};

use crate::borrow::SESSION_LOST;
use crate::engine::{Engine, EngineError, Fault};
use crate::examine::{Crash, Lab, Mismatch};
use crate::oracle::{Lineage, Truth};

use crate::session::Execution;
use crate::verdict::{self, Failure, Verdict};
use account::{Activity, Clock, Refusals};
use crashes::Crashes;
use elsewhere::Elsewhere;
use precedents::Precedents;

/// EXPLAIN costs as much as the query, so plans are looked at for one query in this many.
const EXPLAIN_EVERY: usize = 16;
/// However slow the engine, what is done of a batch is handed in this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(700);
/// An engine that takes none of this many worlds in a row cannot be tested.
const MOST_REFUSED_WORLDS: u32 = 20;

/// The tester's view of the campaign. No method waits for the network.
pub trait Desk {
    /// Whether the campaign is ending. The tester then returns within about five seconds.
    fn stopping(&self) -> bool;

    /// This engine's findings so far, and those of `--known`.
    fn known_causes(&self) -> Arc<Vec<KnownCause>>;

    /// Queues news of a mismatch until the server has stored it. `mismatch` is unique within one tester.
    fn submit(&self, mismatch: u64, submission: Submission);

    /// Offers the counts for the batch's queries so far. Those that are taken out are the desk's to report.
    fn progress(&self, _so_far: &mut Tally) {}

    /// The scripts that have come since the last call: those of `--known`, which are `known`, and those found on
    /// other versions of the engine.
    fn take_scripts(&self) -> Vec<Finding> {
        Vec::new()
    }
}

pub struct Tester {
    lab: Lab,
    identity: Identity,
    clock: Clock,
    refusals: Refusals,
    refused_worlds: u32,
    tested: usize,
    mismatches: u64,
    /// Mismatches that wait for full reduction, with their numbers.
    backlog: VecDeque<(u64, Mismatch)>,
    precedents: Precedents,
    crashes: Crashes,
    elsewhere: Elsewhere,
    began: Instant,
}

/// One batch in progress.
struct Round<'a> {
    batch: &'a Batch,
    desk: &'a dyn Desk,
    lineage: Lineage,
    tally: Tally,
    /// By the number of a mismatch that awaits reduction, its query's.
    positions: BTreeMap<u64, u32>,
}

impl Round<'_> {
    fn observation(&mut self, position: usize) -> Option<&mut Observation> {
        self.tally.feedback.observations.last_mut().filter(|it| it.position as usize == position)
    }
}

impl Tester {
    pub fn new(engine: Box<dyn Engine>) -> Tester {
        let mut identity = engine.identity().clone();
        let lab = Lab::new(engine);
        identity.turned_off.extend(lab.planner.turned_off());
        let (clock, refusals, backlog, precedents, crashes) = Default::default();
        Tester {
            lab,
            identity,
            clock,
            refusals,
            refused_worlds: 0,
            tested: 0,
            mismatches: 0,
            backlog,
            precedents,
            crashes,
            elsewhere: Elsewhere::default(),
            began: Instant::now(),
        }
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// Blocks until the batch is done or the campaign is stopping. Fails if the engine cannot be tested at all.
    pub fn run(&mut self, batch: &Batch, desk: &dyn Desk) -> Result<Tally, EngineError> {
        let started = Instant::now();
        self.lab.without_truth = batch.without_truth;
        self.lab.planner.select(&batch.selection);
        let lineage = Lineage::new(&self.identity.dialect, &batch.world);
        let tally = Tally { oracle_faults: lineage.faults, ..Tally::default() };
        let mut round = Round { batch, desk, lineage, tally, positions: BTreeMap::new() };
        let (mut is_loaded, mut offered) = (false, started);
        for (position, query) in batch.queries.iter().enumerate().take_while(|_| !desk.stopping()) {
            if self.lab.is_broken() || !is_loaded && !self.load(&mut round, position)? {
                break;
            }
            is_loaded = self.test(&mut round, position, query);
            if offered.elapsed() > PROGRESS_INTERVAL {
                desk.progress(&mut round.tally);
                offered = Instant::now();
            }
            is_loaded &= !self.attend_to_crashes(desk);
        }
        if !self.backlog.is_empty() || self.lab.is_broken() {
            desk.progress(&mut round.tally);
        }
        self.clock.add_rest(Activity::Test, started);
        self.work_off_backlog(&mut round);
        match self.lab.breakdown.clone().filter(|_| !desk.stopping()) {
            Some(error) => Err(error),
            None => {
                round.tally.seconds = self.clock.take_recent();
                round.tally.turned_off = [self.lab.planner.turned_off(), self.refusals.turned_off()].concat();
                round.tally.feedback.refused = self.refusals.features();
                Ok(round.tally)
            }
        }
    }

    /// `position` is the next query's. If the engine refuses the world, the rest are skipped.
    fn load(&mut self, round: &mut Round, position: usize) -> Result<bool, EngineError> {
        let started = Instant::now();
        let mut loaded = self.lab.session.load(&round.batch.world.database);
        if let Some(error) = loaded.as_ref().err().filter(|error| error.fault.ends_session()) {
            let went_down = self.lab.survive(error, &|| round.desk.stopping());
            let failure = Failure::Engine(self.lab.with_evidence(error.clone()));
            if went_down && failure.shows_a_fault() {
                let query = rewrite::lower(&self.lab.session.dialect, &round.batch.queries[position]).into_owned();
                let case = Case { database: round.batch.world.database.clone(), query, controls: Vec::new() };
                self.sort_out_crash(Mismatch::new(&self.lab, case, failure), round.desk);
            }
            if self.lab.is_broken() {
                return Ok(false);
            }
            loaded = self.lab.session.load(&round.batch.world.database);
        }
        self.clock.add(Activity::Load, started);
        let Err(error) = loaded else {
            self.refused_worlds = 0;
            return Ok(true);
        };
        tracing::debug!(%error, "the engine refused a world");
        self.lab.survive(&error, &|| round.desk.stopping());
        let left = (round.batch.queries.len() - position) as u64;
        round.tally.skipped_queries += left;
        *round.tally.skips.entry(format!("world refused: error {}", error.code)).or_default() += left;
        self.refused_worlds += 1;
        if self.refused_worlds < MOST_REFUSED_WORLDS { Ok(false) } else { Err(error) }
    }

    fn truth(&mut self, round: &Round, by_lineage: bool, query: &Query) -> Result<Truth, Undefined> {
        let (lineage, stop) = (by_lineage.then_some(&round.lineage), || round.desk.stopping());
        // What reduction borrowed has been counted as reduction.
        self.lab.lender.seconds = 0.0;
        let truth = self.lab.truth(&round.batch.world.database, lineage, query, &stop);
        self.clock.add_seconds(Activity::Borrow, self.lab.lender.seconds);
        truth
    }

    /// Returns whether the world is surely still loaded.
    fn test(&mut self, round: &mut Round, position: usize, query: &Query) -> bool {
        let (dialect, database) = (self.identity.dialect, &round.batch.world.database);
        let is_sampled = self.tested.is_multiple_of(EXPLAIN_EVERY);
        self.tested += 1;
        let truth = self.truth(round, true, query);
        // Whether a loan is refused depends on what reduction has asked before.
        let is_telling = round.batch.adaptive || !self.lab.lender.has_lent();
        let has_rows = truth.as_ref().is_ok_and(|truth| !truth.rows.is_empty());
        let observation = Observation { position: position as u32, has_rows, ..Observation::default() };
        round.tally.feedback.observations.extend(is_telling.then_some(observation));
        let truth = match truth {
            Ok(truth) => truth,
            Err(undefined) => {
                tracing::trace!(%undefined, query = render::select(&dialect, database, query, &[], Layout::OneLine));
                account::skip_query(&mut round.tally, Some(format!("undefined: {undefined}")));
                return undefined != SESSION_LOST;
            }
        };
        let lowered = rewrite::lower(&dialect, query);
        let random = &mut seed::derive(round.batch.seed, "variants", position as u64);
        let mut variants = self.lab.planner.variants(database, &lowered, random);
        let wanted = round.batch.most_executions.map_or(usize::MAX, usize::from);
        variants.truncate(wanted.max(self.lab.planner.executions_for_its_controls()));
        if round.batch.adaptive {
            self.avoid_crashes(round.desk, database, &lowered, &mut variants);
        }
        if variants.is_empty() {
            account::skip_query(&mut round.tally, Some("too like a known crash".into()));
            return true;
        }

        let explain = (is_sampled && dialect.has(Feature::Explain)).then_some(&self.lab.planner);
        let executions = self.lab.session.execute(&lowered, &variants, explain);
        let is_empty = truth.rows.is_empty();
        let standard = match executions.first().filter(|_| round.batch.without_truth) {
            Some(default) => verdict::as_standard(default, truth.clone()).map(Cow::Owned),
            None => Some(Cow::Borrowed(&truth)),
        };
        let is_alive = !executions
            .iter()
            .filter_map(|execution| execution.error.as_ref())
            .any(|error| error.fault.needs_new_session());
        let case = |controls| Case { database: database.clone(), query: lowered.as_ref().clone(), controls };
        let in_flight = |lab: &Lab, failure| {
            let (answered, suspects) = variants.split_at(executions.len());
            let case = case(answered.last().cloned().unwrap_or_default());
            Mismatch::in_flight(lab, case, failure, suspects.into())
        };
        let lost = executions.last().and_then(|last| last.error.clone()).filter(|error| error.fault == Fault::Lost);
        let precaution = lost
            .map(|error| self.save_last_words(round.desk, &Crash::new(in_flight(&self.lab, Failure::Engine(error)))));
        if precaution.is_some() {
            round.desk.progress(&mut round.tally);
        }
        let (compared, mut failures) = self.compare(round, &variants, &executions, standard.as_deref());
        let error = executions.first().and_then(|default| default.error.as_ref());
        self.refusals.note(&lowered, error);
        if let Some(observation) = round.observation(position) {
            observation.is_refused = error.is_some_and(|error| error.fault == Fault::Refused);
        }
        if compared == 0 {
            account::skip_query(&mut round.tally, None);
        } else {
            account::count_query(&mut round.tally, is_empty, compared);
            account::count_features(&mut round.tally, &dialect, database, query, &variants[..executions.len()]);
            if is_sampled {
                self.learn_plans(round, position, &variants, &executions);
            }
        }
        let is_clean = failures.is_empty();
        let crash = failures.pop_if(|(_, failure)| failure.kind(false) == Kind::Crash);
        let mut mismatches = Vec::from_iter(crash.map(|(_, failure)| in_flight(&self.lab, failure)));
        if !failures.is_empty() && self.oracle_agrees_with_itself(round, &lowered, &truth) {
            mismatches.extend(failures.into_iter().map(|(controls, it)| Mismatch::new(&self.lab, case(controls), it)));
        }
        precaution.into_iter().for_each(|number| round.desk.submit(number, Submission::Withdrawn));
        self.triage(round, position, mismatches);
        is_alive && is_clean
    }

    /// The number of results compared, and the variants that failed.
    fn compare(
        &mut self,
        round: &mut Round,
        variants: &[Vec<Control>],
        executions: &[Execution],
        standard: Option<&Truth>,
    ) -> (u64, Vec<(Vec<Control>, Failure)>) {
        let (mut compared, mut failures, mut right) = (0, Vec::new(), None);
        let stop = || round.desk.stopping();
        for (controls, execution) in variants.iter().zip(executions) {
            let verdict = match standard {
                // Most plans print the very same rows, which need not be decoded twice.
                _ if execution.error.is_none() && right == Some(&execution.results) => Verdict::Right,
                Some(standard) => self.lab.settle(execution, standard, &stop),
                None => match execution.error.clone() {
                    Some(error) if self.lab.survive(&error, &stop) => {
                        Verdict::Wrong(Failure::Engine(self.lab.with_evidence(error)))
                    }
                    error => Verdict::Unverified(error),
                },
            };
            compared += standard.map_or(0, |_| execution.results.len() as u64);
            match verdict {
                Verdict::Right => {
                    right = Some(&execution.results);
                    self.lab.planner.accepted(controls);
                }
                Verdict::Wrong(failure) => failures.push((controls.clone(), failure)),
                Verdict::Unverified(Some(error)) => {
                    tracing::debug!(%error, code = error.code, ?controls, "skipped an execution");
                    *round.tally.skips.entry(format!("engine error {}", error.code)).or_default() += 1;
                    // If the default plan is refused too, it is the query that the engine objects to.
                    if executions[0].error.is_none() {
                        self.lab.planner.refused(controls, &error);
                    }
                }
                Verdict::Unverified(None) => {}
            }
        }
        (compared, failures)
    }

    /// Before the engine is blamed: the query as it was sent, evaluated by values alone, must have the same truth.
    fn oracle_agrees_with_itself(&mut self, round: &mut Round, lowered: &Query, truth: &Truth) -> bool {
        match self.truth(round, false, lowered) {
            Ok(again) if again.rows == truth.rows => return true,
            Ok(_) => {
                tracing::warn!(?lowered, "oracle fault: two ways to a query's truth disagree");
                round.tally.oracle_faults += 1;
            }
            Err(undefined) => *round.tally.skips.entry(format!("undefined: {undefined}")).or_default() += 1,
        }
        false
    }
}
