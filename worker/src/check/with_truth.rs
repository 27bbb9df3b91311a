//! Judging a query by the oracle's rows.

use std::time::Instant;

use tqs_common::ast::Form;
use tqs_common::case::Case;
use tqs_common::cause::{self, KnownCause};
use tqs_common::control::Control;
use tqs_common::dialect::Dialect;
use tqs_common::finding::Finding;
use tqs_common::rows::Listing;

use super::ledger::Ledger;
use super::trial::{Spelling, Trial, inline};
use super::{Judged, Outcome};
use crate::engine::EngineError;
use crate::examine::Mismatch;
use crate::oracle::Truth;
use crate::verdict::{Failure, Verdict};

impl Trial<'_> {
    pub fn against_truth(&mut self, case: &Case, truth: &Truth, ledger: &mut Ledger) -> Result<Judged, EngineError> {
        // TQS calls its own views and common table expressions v1, w1 and so on, as a user may call a table.
        let is_taken = |letter: char| {
            let mut numbers = case
                .database
                .tables
                .iter()
                .filter_map(|table| table.name.strip_prefix([letter, letter.to_ascii_uppercase()]));
            numbers.any(|number| number.parse::<u16>().is_ok())
        };
        let clashing: Vec<Form> =
            [('v', Form::View), ('w', Form::Cte)].into_iter().filter(|it| is_taken(it.0)).map(|it| it.1).collect();
        let case = &Case { query: inline(&case.query, &clashing), ..case.clone() };
        let on_stage = Case { query: inline(&case.query, &[Form::View]), ..case.clone() };
        let (mut failures, mut written) = (Vec::new(), case.clone());
        if self.written != self.select && !written.controls.contains(&Control::Prepared) {
            written.controls.push(Control::Prepared);
        }
        match self.judge(Spelling::Written, &self.own.clone(), truth) {
            Verdict::Unverified(Some(error)) => return Err(error),
            Verdict::Wrong(failure) => failures.push((Spelling::Written, written, failure)),
            Verdict::Right | Verdict::Unverified(None) => {}
        }
        let fails_as_written = !failures.is_empty();
        let variants = self.variants(&case.database, &case.query);
        let is_unwritten = |control: &Control| control.is_session_state() || *control == Control::Prepared;
        for controls in variants {
            // The user's own text has their views and spellings, which the tree may not keep.
            let edited = (case.query.write().is_none() && controls.iter().all(is_unwritten))
                .then_some((Spelling::Edited(&case.database), case));
            for (spelling, case) in edited.into_iter().chain([(Spelling::Rendered(&on_stage), &on_stage)]) {
                if !self.is_over()
                    && let Verdict::Wrong(failure) = self.judge(spelling, &controls, truth)
                {
                    match failures.iter().any(|(.., known)| is_same(known, &failure)) {
                        true => ledger.count_repeat(),
                        false => {
                            failures.push((spelling, Case { controls: controls.clone(), ..case.clone() }, failure))
                        }
                    }
                }
            }
        }
        let outcome = if failures.is_empty() { Outcome::Right } else { Outcome::Wrong };
        for (spelling, case, failure) in failures {
            self.examine(spelling, case, failure, truth, ledger);
        }
        let expected = Some(Listing::new(&truth.rows, &truth.types));
        Ok(Judged { expected, fails_as_written, ..Judged::new(outcome, None) })
    }

    fn judge(&mut self, spelling: Spelling, controls: &[Control], truth: &Truth) -> Verdict {
        let verdict = match spelling {
            // The stage's tables have been written already.
            Spelling::Rendered(case) if case.query.write().is_some() => {
                let case = portable(&self.stage.dialect(), &Case { controls: controls.into(), ..case.clone() });
                let started = Instant::now();
                let verdict = self.stage.cleared_lab().try_case(&case, self.stop);
                self.time_spent += started.elapsed();
                verdict
            }
            _ => {
                let execution = self.run(spelling, controls);
                self.stage.lab().settle(&execution, truth, self.stop)
            }
        };
        self.executions += u64::from(!matches!(verdict, Verdict::Unverified(_)));
        verdict
    }

    fn examine(&mut self, spelling: Spelling, case: Case, failure: Failure, truth: &Truth, ledger: &mut Ledger) {
        let (stop, lab) = (self.stop, self.stage.cleared_lab());
        let whole = Mismatch::new(lab, portable(&lab.session.dialect, &case), failure.clone());
        let mut mismatch = whole.clone();
        if matches!(failure, Failure::Rows { .. }) && !ledger.findings.is_empty() {
            lab.narrow(&mut mismatch, stop);
            let known: Vec<KnownCause> = ledger.findings.iter().map(KnownCause::from).collect();
            if let Some(known) = cause::explain(&known, &mismatch.cause()) {
                return ledger.count(&known.id);
            }
        }
        let finding = lab.conclude(mismatch, stop);
        if finding.confirmed {
            return ledger.add(finding);
        }
        if case.query.write().is_some() && !matches!(spelling, Spelling::Written) {
            return ledger.add(finding);
        }
        if ledger.has_one_for_this_query() {
            return ledger.count_repeat();
        }
        // The failure hangs on something that is not read back, such as a storage engine, or on the query's spelling.
        let recurs = |trial: &mut Self, controls: &[Control]| matches!(trial.judge(spelling, controls, truth), Verdict::Wrong(again) if is_same(&again, &failure));
        let controls = match spelling {
            Spelling::Written => self.own.clone(),
            _ => self.fewest(case.controls, recurs),
        };
        let (script, confirmed) = self.reproducer(spelling, &controls, |trial| recurs(trial, &controls));
        let shown = if matches!(spelling, Spelling::Written) {
            whole
        } else {
            Mismatch::new(self.stage.lab(), Case { controls, ..whole.case }, failure)
        };
        let finding = if confirmed { Finding { confirmed, ..self.stage.lab().describe(&shown) } } else { finding };
        ledger.add(Finding { setup: script.setup, query: script.query, ..finding });
    }
}

/// Two plans of one query that give the same wrong rows, or the same error, show one bug.
fn is_same(a: &Failure, b: &Failure) -> bool {
    match (a, b) {
        (Failure::Rows { actual: a, .. }, Failure::Rows { actual: b, .. }) => a == b,
        _ => a.is_like(b),
    }
}

/// An engine may give a constraint's index a name that no CREATE INDEX may.
fn portable(dialect: &Dialect, case: &Case) -> Case {
    let (mut case, reserved) = (case.clone(), dialect.catalogue().own_index_prefix.as_deref());
    let indexes = case.database.tables.iter_mut().flat_map(|table| &mut table.indexes).map(|index| &mut index.name);
    let forced = case.controls.iter_mut().filter_map(|control| match control {
        Control::ForceIndex { index, .. } => Some(index),
        _ => None,
    });
    for name in indexes.chain(forced) {
        if let Some(rest) = reserved.and_then(|prefix| name.strip_prefix(prefix)) {
            *name = format!("key_{rest}");
        }
    }
    case
}
