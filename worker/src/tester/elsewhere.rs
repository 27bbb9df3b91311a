//! What other builds and earlier campaigns say of a bug: the baseline, the scripts of `--known`, and those found on
//! the campaign's other versions of this engine.

use tqs_common::cause::covers;
use tqs_common::finding::{Finding, Kind};
use tqs_common::parse;

use super::{Desk, Tester};
use crate::engine::{Engine, EngineError};
use crate::examine::{Lab, Mismatch};
use crate::verdict::{Failure, Verdict};

#[derive(Default)]
pub struct Elsewhere {
    baseline: Option<Lab>,
    /// The scripts of `--known`, each with what it shows on this target once that has been asked.
    known: Vec<(Finding, Option<Option<Finding>>)>,
    of_other_versions: Vec<Finding>,
}

/// How a stored script fails here. Only one that could be parsed can be reduced and examined again.
enum Shown {
    Parsed(Box<Mismatch>),
    AsWritten(Box<Finding>),
}

impl Tester {
    /// From now on, each finding says whether it fails on this engine too.
    pub fn compare_with(&mut self, baseline: Box<dyn Engine>) {
        self.elsewhere.baseline = Some(Lab::new(baseline));
    }

    /// `None` if there is no baseline. One that cannot be asked ends the test, since every finding would be new.
    pub(super) fn is_in_baseline(&mut self, mismatch: &Mismatch, desk: &dyn Desk) -> Option<bool> {
        let baseline = self.elsewhere.baseline.as_mut()?;
        baseline.without_truth = self.lab.without_truth;
        let fails = baseline.fails_too(mismatch, &|| desk.stopping());
        if let Some(error) = baseline.breakdown.clone() {
            self.lab.breakdown = Some(EngineError { message: format!("--baseline: {error}"), ..error });
        }
        Some(fails).filter(|fails| *fails || !baseline.is_broken())
    }

    fn receive_scripts(&mut self, desk: &dyn Desk) {
        for script in desk.take_scripts() {
            match script.known {
                true if self.elsewhere.known.iter().any(|(own, _)| *own == script) => {}
                true => self.elsewhere.known.push((script, None)),
                false => self.elsewhere.of_other_versions.push(script),
            }
        }
    }

    /// What a stored script shows here, if it fails.
    fn try_script(&mut self, stored: &Finding, stop: &dyn Fn() -> bool) -> Option<Shown> {
        if let Ok(parse::Parsed { case, .. }) = parse::script(&self.lab.session.dialect, &stored.script()) {
            match self.lab.try_afresh(&case, stop) {
                Verdict::Wrong(failure) => return Some(Shown::Parsed(Mismatch::new(&self.lab, case, failure).into())),
                Verdict::Right => return None,
                Verdict::Unverified(_) => {}
            }
        }
        self.lab.try_stored(stored, stop).map(|finding| Shown::AsWritten(finding.into()))
    }

    /// The id of a finding of `--known` whose script, as it fails today, covers this one. A stored cause may be
    /// another build's or another release's. Each script is examined once at most, and only if it may be the same.
    pub(super) fn known_by_script(&mut self, finding: &Finding, desk: &dyn Desk) -> Option<String> {
        self.receive_scripts(desk);
        let stop = || desk.stopping();
        for position in 0..self.elsewhere.known.len() {
            let (stored, today) = self.elsewhere.known[position].clone();
            let today = match today {
                None if !stop() && may_be_the_same(&stored, finding) => {
                    let today = self.try_script(&stored, &stop).map(|shown| match shown {
                        Shown::Parsed(mismatch) => self.lab.conclude(*mismatch, &stop),
                        Shown::AsWritten(today) => Finding { cures: stored.cures.clone(), ..*today },
                    });
                    self.elsewhere.known[position].1.insert(today).clone()
                }
                today => today.flatten(),
            };
            let is_same = |it: &Finding| {
                it.cause.has_place_of(&finding.cause) == Some(true) || covers(it, finding) || covers(finding, it)
            };
            if today.as_ref().is_some_and(is_same) {
                return Some(stored.id);
            }
        }
        None
    }

    /// Tries the next script that another version fails on. Returns whether there was one.
    pub(super) fn try_another_versions(&mut self, desk: &dyn Desk, stop: &dyn Fn() -> bool) -> bool {
        self.receive_scripts(desk);
        let Some(stored) = self.elsewhere.of_other_versions.pop().filter(|_| !stop()) else { return false };
        match self.try_script(&stored, stop) {
            Some(Shown::AsWritten(mut finding)) => {
                let baseline = self.elsewhere.baseline.as_mut();
                finding.cause.in_baseline = baseline.map(|baseline| baseline.try_stored(&stored, stop).is_some());
                finding.aliases.insert(stored.id);
                self.mismatches += 1;
                self.hand_in(self.mismatches, *finding, desk);
            }
            Some(Shown::Parsed(mismatch)) if mismatch.failure.kind(false) == Kind::Crash => {
                self.sort_out_crash(*mismatch, desk);
            }
            Some(Shown::Parsed(mismatch)) => {
                let (mut finding, shown) = self.lab.conclude_with_case(*mismatch, stop);
                let is_same_kind = matches!(shown.failure, Failure::Rows { .. }) == stored.error.is_none();
                finding.aliases.extend(is_same_kind.then_some(stored.id));
                self.mismatches += 1;
                if finding.confirmed {
                    self.file(self.mismatches, finding, &shown, desk);
                }
            }
            None => {}
        }
        true
    }
}

fn may_be_the_same(stored: &Finding, finding: &Finding) -> bool {
    let (a, b) = (&stored.cause.traits, &finding.cause.traits);
    let is_kind = |kind| (stored.kind == kind) == (finding.kind == kind);
    is_kind(Kind::Crash) && is_kind(Kind::Error) && (a.is_empty() || b.is_empty() || !a.is_disjoint(b))
}
