//! From a mismatch to a finding: confirm it, reduce it, and find out what cures it.

mod crash;
mod describe;
mod diagnose;
mod disguise;
mod lab;
mod printed;
mod stored;

use std::time::{Duration, Instant};

use tqs_common::ast::Query;
use tqs_common::case::Case;
use tqs_common::cause::{self, KnownCause};
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::dialect::{DialectName, Feature};
use tqs_common::finding::{Finding, Kind};
use tqs_common::seed;

use crate::oracle::Truth;
use crate::reduce::{Judge, Reducer};
use crate::session::reordered;
use crate::verdict::{Failure, Verdict};
pub use crash::Crash;
pub use lab::Lab;

const QUERY_REDUCTION_TIME: Duration = Duration::from_secs(3);
const FULL_REDUCTION_TIME: Duration = Duration::from_secs(25);

#[derive(Clone)]
pub struct Mismatch {
    pub case: Case,
    pub failure: Failure,
    /// The single changes of plan controls that put it right, with their labels.
    pub cures: Vec<(String, Vec<Control>)>,
    /// The variants sent after this one. An engine that dies may take its last answers with it, so it may have
    /// been one of these that killed it.
    pub suspects: Vec<Vec<Control>>,
    /// Whether it fails on `--baseline` too, once that has been tried.
    pub in_baseline: Option<bool>,
    dialect: DialectName,
}

impl Mismatch {
    /// A rewritten join order becomes part of the query, so that reduction does not redraw it.
    pub fn new(lab: &Lab, mut case: Case, failure: Failure) -> Mismatch {
        if let Some(query) = reordered(&lab.session.dialect, &case.query, &case.controls) {
            case.query = query;
            case.controls.retain(|control| !matches!(control, Control::Reorder(_)));
        }
        Mismatch::in_flight(lab, case, failure, Vec::new())
    }

    /// As it was sent, with the variants that followed it.
    pub fn in_flight(lab: &Lab, case: Case, failure: Failure, suspects: Vec<Vec<Control>>) -> Mismatch {
        Mismatch { case, failure, cures: Vec::new(), suspects, in_baseline: None, dialect: lab.session.dialect.name }
    }
}

/// Keeps the last failure that the reducer accepted.
struct Trial<'a> {
    lab: &'a mut Lab,
    failure: &'a mut Failure,
    deadline: Instant,
    stop: &'a dyn Fn() -> bool,
}

impl Judge for Trial<'_> {
    fn still_fails(&mut self, case: &Case) -> bool {
        let attempt = |lab: &mut Lab| match lab.try_case(case, self.stop) {
            Verdict::Wrong(failure) => Some(failure),
            _ => None,
        };
        match self.lab.despite_outage(attempt) {
            Some(failure) if failure.is_like(self.failure) => {
                *self.failure = failure;
                true
            }
            Some(other @ Failure::Engine(_)) => {
                self.lab.note_stray(case, other);
                false
            }
            _ => false,
        }
    }

    fn is_out_of_time(&self) -> bool {
        Instant::now() > self.deadline || (self.stop)() || self.lab.is_broken()
    }

    fn truth(&mut self, database: &Database, query: &Query) -> Option<Truth> {
        self.lab.truth(database, None, query, self.stop).ok()
    }
}

impl Lab {
    /// Reduces the query and its controls in the tables as they are, and finds the cures.
    pub fn narrow(&mut self, mismatch: &mut Mismatch, stop: &dyn Fn() -> bool) {
        let (dialect, deadline) = (self.session.dialect, Instant::now() + QUERY_REDUCTION_TIME);
        let mut trial = Trial { lab: self, failure: &mut mismatch.failure, deadline, stop };
        Reducer::new(dialect, &mut mismatch.case, &mut trial).reduce_query();
        mismatch.cures = self.cures(&mismatch.case, &|_| true, stop);
    }

    /// A known cause that fits the query and whose every mechanism cures it. It takes a few executions.
    pub fn probe_known<'a>(
        &mut self,
        mismatch: &Mismatch,
        known: &'a [KnownCause],
        stop: &dyn Fn() -> bool,
    ) -> Option<&'a KnownCause> {
        let traits = cause::traits(&mismatch.case);
        let candidates =
            || known.iter().filter(|known| known.reduced && known.cause.has_features() && known.cause.fits(&traits));
        let features = |known: &'a KnownCause| known.cause.enablers.iter().chain(&known.cause.mechanisms);
        let is_telling = |label: &str| candidates().flat_map(features).any(|name| label.starts_with(name));
        candidates().next()?;
        let cures = Some(self.cures(&mismatch.case, &is_telling, stop)).filter(|cures| !cures.is_empty())?;
        let probed = Mismatch { cures, ..mismatch.clone() }.cause();
        let is_cured_alike = |known: &&KnownCause| {
            known.cause.enablers == probed.enablers && known.cause.mechanisms.is_subset(&probed.mechanisms)
        };
        candidates().filter(is_cured_alike).max_by_key(|known| known.cause.mechanisms.len() + known.cause.traits.len())
    }

    /// Confirms and reduces it, as far as time allows. A mismatch that does not recur is `flaky`, and an outage
    /// with no evidence of a crash is a `suspect`.
    pub fn conclude(&mut self, mismatch: Mismatch, stop: &dyn Fn() -> bool) -> Finding {
        self.conclude_with_case(mismatch, stop).0
    }

    /// As `conclude`, with the mismatch that the finding describes.
    pub fn conclude_with_case(&mut self, mut mismatch: Mismatch, stop: &dyn Fn() -> bool) -> (Finding, Mismatch) {
        if mismatch.failure.kind(false) == Kind::Crash {
            let mut crash = Crash::new(mismatch);
            self.confirm_crash(&mut crash, false, stop);
            _ = crash.is_confirmed && self.reduce_crash(&mut crash, FULL_REDUCTION_TIME, stop);
            return (self.describe_crash(&crash), crash.mismatch);
        }
        if !self.confirm(&mut mismatch, stop) && !self.confirm_otherwise(&mut mismatch, stop) {
            return (self.describe_unconfirmed(&mismatch, self.is_broken() || stop()), mismatch);
        }
        let (dialect, deadline) = (self.session.dialect, Instant::now() + FULL_REDUCTION_TIME);
        let mut reduced = mismatch.clone();
        let mut trial = Trial { lab: self, failure: &mut reduced.failure, deadline, stop };
        let is_complete = Reducer::new(dialect, &mut reduced.case, &mut trial).reduce_all();
        let is_smaller = reduced.case != mismatch.case && self.confirm(&mut reduced, stop);
        let is_complete = is_complete && (is_smaller || reduced.case == mismatch.case);
        let mut best = if is_smaller { reduced } else { mismatch };
        best.cures = self.cures(&best.case, &|_| true, stop);
        let mut finding = Finding { confirmed: true, reduced: is_complete, ..self.describe(&best) };
        if matches!(best.failure, Failure::Rows { .. }) {
            finding.wrong_plan = self.plan(&best.case, &best.case.controls);
            finding.right_plan = best.cures.first().and_then(|(_, cure)| self.plan(&best.case, cure));
            finding.every_plan_wrong = best.cures.is_empty() && best.case.controls.is_empty();
            if is_complete && best.case.query.write().is_none() {
                finding.disguises = self.disguises(&best.case, stop);
            }
        }
        finding.printed = self.printed(&best, &finding.query);
        (finding.completed(), best)
    }

    /// Whether a case that another build of the engine failed on fails here in the same way.
    pub fn fails_too(&mut self, mismatch: &Mismatch, stop: &dyn Fn() -> bool) -> bool {
        let mut own = mismatch.clone();
        match mismatch.failure.kind(false) {
            Kind::Crash => self.crashes_too(&mismatch.case, stop),
            _ => self.confirm(&mut own, stop),
        }
    }

    fn confirm(&mut self, mismatch: &mut Mismatch, stop: &dyn Fn() -> bool) -> bool {
        let again = self.despite_outage(|lab| match lab.try_afresh(&mismatch.case, stop) {
            Verdict::Wrong(failure) if failure.is_like(&mismatch.failure) => Some(failure),
            _ => None,
        });
        again.map(|failure| mismatch.failure = failure).is_some()
    }

    /// A server gathers statistics in the background, so fresh tables may get another plan than the world did. Other
    /// statistics, or a hint that pins the plan, then bring the failure back.
    fn confirm_otherwise(&mut self, mismatch: &mut Mismatch, stop: &dyn Fn() -> bool) -> bool {
        if !matches!(mismatch.failure, Failure::Rows { .. }) {
            return false;
        }
        let [bare, analyzed] = [false, self.session.dialect.has(Feature::Analyze)].map(|is_analyzed| {
            let mut case = mismatch.case.clone();
            case.database.tables.iter_mut().for_each(|table| table.analyzed = is_analyzed);
            case
        });
        let random = &mut seed::derive(0, "confirm", 0);
        let pins = self.planner.pins(&analyzed.database, &analyzed.query);
        let pinned =
            [&mismatch.case, &analyzed].map(|case| pins.iter().map(move |pin| (case.clone(), vec![pin.clone()])));
        let drawn = (0..3).flat_map(|_| self.planner.variants(&analyzed.database, &analyzed.query, random));
        let attempts: Vec<_> = [(bare, Vec::new())]
            .into_iter()
            .chain(pinned.into_iter().flatten())
            .chain(drawn.map(|extra| (analyzed.clone(), extra)))
            .collect();
        for (mut case, extra) in attempts.into_iter().take_while(|_| !stop()) {
            let is_a_hint = |control: &Control| !control.is_session_state() && *control != Control::Prepared;
            case.controls.extend(extra.into_iter().filter(is_a_hint));
            if let Verdict::Wrong(failure @ Failure::Rows { .. }) = self.try_case(&case, stop) {
                let mut found = Mismatch { cures: mismatch.cures.clone(), ..Mismatch::new(self, case, failure) };
                if self.confirm(&mut found, stop) {
                    *mismatch = found;
                    return true;
                }
            }
        }
        false
    }
}
