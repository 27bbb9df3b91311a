//! Spends as little on a mismatch as it takes to tell whether its cause is known.
//!
//! Its query is reduced at once, in the world that is loaded anyway. Most mismatches are then recognised. The
//! others wait for the end of the batch, when their tables can be reduced too.

use std::time::{Duration, Instant};

use tqs_common::cause::{self, KnownCause};
use tqs_common::control::Control;
use tqs_common::finding::{Finding, Kind};
use tqs_common::work::Submission;

use super::account::Activity;
use super::{Desk, Round, Tester};
use crate::examine::Mismatch;
use crate::verdict::Failure;

/// Beyond this many, mismatches are reduced even if reduction has had its share of time.
const LONGEST_BACKLOG: usize = 40;
const TIME_TO_FINISH: Duration = Duration::from_secs(5);
/// With `--queries` no clock ends the campaign, so its last mismatches need not be hurried.
const TIME_TO_FINISH_AT_LEISURE: Duration = Duration::from_secs(600);

impl Tester {
    /// One query's failures. Variants that fail in the same way count once, under the fewest controls.
    pub(super) fn triage(&mut self, round: &mut Round, position: usize, mut mismatches: Vec<Mismatch>) {
        let started = Instant::now();
        // A crash goes first, while the engine's last outage is still its own.
        mismatches.sort_by_key(|mismatch| (mismatch.failure.kind(false) != Kind::Crash, mismatch.case.controls.len()));
        let mut seen: Vec<Failure> = Vec::new();
        for mismatch in mismatches {
            if seen.iter().any(|earlier| is_same_outcome(earlier, &mismatch.failure)) {
                continue;
            }
            seen.push(mismatch.failure.clone());
            match self.sort_out(mismatch, round.desk) {
                Some(triggers) if round.batch.adaptive => {
                    self.lab.planner.discourage(&triggers);
                    round.tally.feedback.repeats.push(position as u32);
                }
                Some(_) => {}
                None => _ = round.positions.insert(self.mismatches, position as u32),
            }
        }
        self.clock.add(Activity::Reduce, started);
    }

    /// If it is a repeat, returns the labels of the controls that are known to bring it on.
    fn sort_out(&mut self, mut mismatch: Mismatch, desk: &dyn Desk) -> Option<Vec<String>> {
        if mismatch.failure.kind(false) == Kind::Crash {
            return self.sort_out_crash(mismatch, desk);
        }
        self.mismatches += 1;
        let (number, known, stop) = (self.mismatches, desk.known_causes(), || desk.stopping());
        let is_wrong_result = matches!(mismatch.failure, Failure::Rows { .. });
        let at_a_glance = match is_wrong_result {
            false => mismatch.repeated_fault(&known),
            true if self.clock.reduction_credit() < 0.0 => self.lab.probe_known(&mismatch, &known, &stop),
            true => None,
        };
        if let Some(known) = at_a_glance {
            self.repeat(number, known.id.clone(), &mismatch, desk);
            let labels = mismatch.case.controls.iter().map(Control::label);
            return Some(
                labels.filter(|label| known.cause.enablers.iter().any(|name| label.starts_with(name))).collect(),
            );
        }
        desk.submit(number, Submission::Seen(self.lab.describe(&mismatch).into()));
        if is_wrong_result {
            self.lab.narrow(&mut mismatch, &stop);
        }
        // While there is time, even a repeat is tried on the baseline: it may be a regression that looks like one.
        if self.clock.reduction_credit() > 0.0 || cause::explain(&known, &mismatch.cause()).is_none() {
            mismatch.in_baseline = self.is_in_baseline(&mismatch, desk);
        }
        if let Some(id) = is_wrong_result.then(|| self.recognise_narrowed(&mismatch, &known)).flatten() {
            self.repeat_narrowed(number, id, &mismatch, desk);
            return Some(mismatch.case.controls.iter().map(Control::label).collect());
        }
        if mismatch.in_baseline.is_some() {
            desk.submit(number, Submission::Seen(self.lab.describe(&mismatch).into()));
        }
        self.backlog.push_back((number, mismatch));
        None
    }

    fn repeat(&self, number: u64, id: String, mismatch: &Mismatch, desk: &dyn Desk) {
        tracing::debug!(id, query = ?self.lab.describe(mismatch).query, "a repeat");
        desk.submit(number, Submission::Repeat(id));
    }

    /// The server reads a repeat's functions off its last sighting, which must not be of the whole query.
    fn repeat_narrowed(&self, number: u64, id: String, mismatch: &Mismatch, desk: &dyn Desk) {
        desk.submit(number, Submission::Seen(self.lab.describe(mismatch).into()));
        self.repeat(number, id, mismatch, desk);
    }

    fn recognise_narrowed(&mut self, mismatch: &Mismatch, known: &[KnownCause]) -> Option<String> {
        if matches!(mismatch.failure, Failure::Engine(_)) {
            return mismatch.repeated_fault(known).map(|known| known.id.clone());
        }
        let cause = mismatch.cause();
        cause::explain(known, &cause).map(|it| it.id.clone()).or_else(|| self.precedents.follow(&cause))
    }

    pub(super) fn work_off_backlog(&mut self, round: &mut Round) {
        let (desk, feedback, started) = (round.desk, &mut round.tally.feedback, Instant::now());
        self.sort_out_strays(desk);
        while self.clock.reduction_credit() > started.elapsed().as_secs_f64()
            && self.try_another_versions(desk, &|| desk.stopping())
        {}
        self.clock.add(Activity::Reduce, started);
        while !desk.stopping() && (self.clock.reduction_credit() > 0.0 || self.backlog.len() > LONGEST_BACKLOG) {
            let started = Instant::now();
            let Some((number, is_new)) = self.conclude_next(desk, &|| desk.stopping(), false) else { break };
            let position = round.positions.get(&number).filter(|_| is_new || round.batch.adaptive);
            let outcomes = if is_new { &mut feedback.new_findings } else { &mut feedback.repeats };
            outcomes.extend(position);
            self.clock.add(Activity::Reduce, started);
        }
    }

    /// Settles the mismatches still waiting for reduction. Call it once, when the campaign has no more batches.
    pub fn finish(&mut self, desk: &dyn Desk) {
        let (started, stopped) = (Instant::now(), std::cell::OnceCell::new());
        let stop = || match desk.stopping() {
            true => stopped.get_or_init(Instant::now).elapsed() > TIME_TO_FINISH,
            false => started.elapsed() > TIME_TO_FINISH_AT_LEISURE,
        };
        while self.conclude_next(desk, &stop, true).is_some()
            || self.reduce_a_crash(desk, &|| desk.stopping() || stop())
        {}
        while self.try_another_versions(desk, &stop) {}
        self.hear_of_other_crashes(desk);
    }

    fn sort_out_strays(&mut self, desk: &dyn Desk) {
        for stray in std::mem::take(&mut self.lab.strays) {
            self.sort_out(stray, desk);
        }
    }

    /// The next mismatch's number, and whether it had a new cause; `None` if none is waiting, or it has to wait on.
    fn conclude_next(&mut self, desk: &dyn Desk, stop: &dyn Fn() -> bool, is_last_chance: bool) -> Option<(u64, bool)> {
        self.sort_out_strays(desk);
        // The plainest goes first: it is the quickest to reduce, and the likeliest to explain the others.
        let plainest = (0..self.backlog.len()).min_by_key(|&at| {
            let case = &self.backlog[at].1.case;
            let rows: usize = case.database.tables.iter().map(|table| table.rows.len()).sum();
            cause::traits(case).len() + rows / 50
        });
        let (number, mismatch) = self.backlog.remove(plainest?)?;
        let known = desk.known_causes();
        if let Some(id) = self.recognise_narrowed(&mismatch, &known) {
            self.repeat_narrowed(number, id, &mismatch, desk);
            return Some((number, false));
        }
        let (finding, shown) = match stop() || self.lab.is_broken() {
            true => (self.lab.describe(&mismatch), mismatch.clone()),
            false => self.lab.conclude_with_case(mismatch.clone(), stop),
        };
        if !finding.reduced && stop() && !is_last_chance {
            self.backlog.push_back((number, mismatch));
            return None;
        }
        let is_reduced = finding.reduced;
        let earlier = self.file(number, finding, &shown, desk);
        if let Some(earlier) = earlier.as_ref().filter(|_| is_reduced) {
            self.precedents.record(mismatch.cause(), earlier);
        }
        Some((number, earlier.is_none()))
    }

    /// Hands in a finding, which describes `shown`. Returns the id of the one that it repeats.
    pub(super) fn file(
        &mut self,
        number: u64,
        mut finding: Finding,
        shown: &Mismatch,
        desk: &dyn Desk,
    ) -> Option<String> {
        if finding.confirmed {
            finding.cause.in_baseline = self.is_in_baseline(shown, desk);
        }
        self.hand_in(number, finding, desk)
    }

    pub(super) fn hand_in(&mut self, number: u64, mut finding: Finding, desk: &dyn Desk) -> Option<String> {
        let mut earlier = cause::recognise(&desk.known_causes(), &finding).map(|known| known.id.clone());
        if earlier.is_none() && finding.confirmed {
            earlier = self.known_by_script(&finding, desk);
            finding.aliases.extend(earlier.clone());
        }
        tracing::debug!(?earlier, query = ?finding.query, "examined");
        desk.submit(number, Submission::Examined(finding.into()));
        earlier
    }
}

fn is_same_outcome(a: &Failure, b: &Failure) -> bool {
    match (a, b) {
        (Failure::Rows { actual: a, .. }, Failure::Rows { actual: b, .. }) => a == b,
        _ => a.is_like(b),
    }
}
