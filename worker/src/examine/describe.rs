//! A mismatch in the form that users read.

use tqs_common::case::Case;
use tqs_common::cause;
use tqs_common::control::Control;
use tqs_common::feature::{self, Feature};
use tqs_common::finding::{FINDING_FORMAT, Finding, Kind, TruthSource};
use tqs_common::rows::{Listing, difference};
use tqs_common::{function, render};

use super::{Lab, Mismatch};
use crate::verdict::Failure;

const LONGEST_MESSAGE_IN_A_TITLE: usize = 100;

impl Lab {
    /// As it stands: neither confirmed nor reduced.
    pub fn describe(&self, mismatch: &Mismatch) -> Finding {
        let identity = self.session.engine.identity();
        let script = render::script(&self.session.dialect, &mismatch.case);
        let mut cures: Vec<String> = mismatch.cures.iter().map(|(label, _)| label.clone()).collect();
        cures.dedup();
        let borrowed = match mismatch.failure {
            Failure::Rows { .. } if !self.without_truth => {
                self.lender.evidence(&self.session.dialect, &mismatch.case.database, &mismatch.case.query)
            }
            _ => Vec::new(),
        };
        let mut finding = Finding {
            format: FINDING_FORMAT,
            kind: mismatch.failure.kind(self.without_truth),
            engine: identity.engine.clone(),
            version: identity.version.clone(),
            truth: match (self.without_truth, borrowed.is_empty()) {
                (true, _) => TruthSource::Plans,
                (false, true) => TruthSource::Own,
                (false, false) => TruthSource::Borrowed,
            },
            functions: function::called_in(&mismatch.case.query),
            borrowed,
            cause: mismatch.cause(),
            shape: cause::shape(&mismatch.case),
            setting: self.setting.clone(),
            setup: script.setup,
            query: script.query,
            triggers: mismatch.case.controls.iter().map(Control::label).collect(),
            cures,
            ..Finding::default()
        };
        match &mismatch.failure {
            Failure::Rows { expected, actual } if mismatch.failure.is_of_order() => {
                let list = |rows: &[_]| Some(Listing::new(rows, &expected.types));
                (finding.expected, finding.actual) = (list(&expected.runs.concat()), list(actual));
                (finding.missing, finding.extra) = (list(&[]), list(&[]));
            }
            Failure::Rows { expected, actual } => {
                let list = |rows: &[_]| Some(Listing::new(rows, &expected.types));
                (finding.expected, finding.actual) = (list(&expected.rows), list(actual));
                finding.missing = list(&difference(&expected.rows, actual));
                finding.extra = list(&difference(actual, &expected.rows));
            }
            Failure::Engine(_) => {}
        }
        (finding.error, finding.frames) = last_words(&mismatch.failure);
        named(finding, &mismatch.case)
    }

    /// `interrupted`: it was not given a fair chance to recur.
    pub fn describe_unconfirmed(&self, mismatch: &Mismatch, interrupted: bool) -> Finding {
        let mut finding = self.describe(mismatch);
        if !interrupted {
            finding.kind = Kind::Flaky;
        }
        named(finding, &mismatch.case)
    }
}

/// What the engine said, and the frames of its stack.
pub(super) fn last_words(failure: &Failure) -> (Option<String>, Vec<String>) {
    match (failure, failure.stack()) {
        (Failure::Rows { .. }, _) => (None, Vec::new()),
        (Failure::Engine(error), Some((_, frames))) => (error.message.lines().next().map(String::from), frames),
        (Failure::Engine(error), None) => (Some(error.message.clone()), Vec::new()),
    }
}

pub(super) fn named(finding: Finding, case: &Case) -> Finding {
    Finding { id: finding.cause.id(&finding.engine, finding.kind), title: title(&finding, case), ..finding.completed() }
}

fn title(finding: &Finding, case: &Case) -> String {
    let symptom = match (&finding.error, finding.has_missing_rows(), finding.has_extra_rows()) {
        (Some(_), ..) if finding.cause.error.as_deref() == Some("hang") => "Hang".into(),
        (Some(_), ..) if finding.kind == Kind::Crash => {
            finding.frames.first().map_or("Crash".into(), |function| format!("Crash in {function}"))
        }
        (Some(message), ..) => {
            let line = message.lines().next().unwrap_or_default();
            format!("Internal error: {}", line.chars().take(LONGEST_MESSAGE_IN_A_TITLE).collect::<String>())
        }
        _ if finding.kind == Kind::PlanMismatch => "Plans disagree".into(),
        (None, false, false) => "Wrong order".into(),
        (None, true, false) => "Missing rows".into(),
        (None, false, true) => "Extra rows".into(),
        (None, ..) => "Wrong rows".to_owned(),
    };
    let list = |lead: &str, parts: Vec<&str>| match parts.as_slice() {
        [] => String::new(),
        parts if parts.len() > 5 => format!("{lead}{} and more", parts[..4].join(", ")),
        parts => format!("{lead}{}", parts.join(", ")),
    };
    // These two traits also stand for their equivalents, which a reader would not call so.
    let features = feature::of(&case.database, &case.query);
    let has = |feature: Feature| features.iter().any(|own| own == feature);
    let is_negated = ["NOT IN (SELECT", "NOT EXISTS", "NOT (", "ANTI JOIN"].iter().any(|it| finding.query.contains(it));
    let mut traits = finding.cause.headline_traits();
    traits.retain(|name| {
        (*name != "IN subquery" || has(Feature::InSubquery)) && (*name != "negated subquery" || is_negated)
    });
    if traits.len() < 2 {
        let conditions = [
            (Feature::Or, "OR"),
            (Feature::InList, "IN list"),
            (Feature::Between, "BETWEEN"),
            (Feature::IsNull, "IS NULL"),
            (Feature::Exists, "EXISTS"),
        ];
        traits.extend(
            conditions
                .into_iter()
                .filter(|(feature, _)| finding.error.is_none() && has(*feature))
                .map(|(_, name)| name),
        );
    }
    let traits = list(" with ", traits);
    format!("{symptom}{traits}{}", list(", under ", finding.triggers.iter().map(String::as_str).collect()))
}
