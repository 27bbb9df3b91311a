//! Judging a query that the oracle cannot: its plans must agree with each other, as far as its result is defined.

use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::database::Database;
use tqs_common::finding::{Finding, Kind};
use tqs_common::rows::{self, TextRows};
use tqs_common::script::{Opening, Openness, Sketch};
use tqs_common::seed;
use tqs_common::types::Type;

use super::ledger::Ledger;
use super::trial::{Spelling, Trial, results};
use super::{Judged, Outcome};
use crate::engine::{EngineError, ROW_LIMIT};
use crate::examine::Mismatch;
use crate::oracle::Truth;
use crate::session::Execution;
use crate::verdict::{Failure, Verdict};

/// The rows of the query as it is written, which other plans are held to.
struct Standard<'s> {
    rows: TextRows,
    openness: &'s Openness,
    opening: Option<Opening>,
}

enum Comparison {
    Same,
    /// In what the query leaves open.
    Tolerated,
    Different(TextRows),
    Failed(Failure),
    Skipped,
}

impl Trial<'_> {
    pub fn against_plans(
        &mut self,
        why: &str,
        database: &Database,
        openness: &Openness,
        ledger: &mut Ledger,
    ) -> Result<Judged, EngineError> {
        let own = self.own.clone();
        let mut written = self.run(Spelling::Written, &own);
        if let Some(failure) = self.fault(&written) {
            self.report_fault(Spelling::Written, own, failure, ledger);
            return Ok(Judged { fails_as_written: true, ..Judged::new(Outcome::Wrong, None) });
        }
        let rows = written.error.map_or(Ok(written.results.pop().unwrap_or_default()), Err)?;
        self.executions += 1;
        let mut opening = openness.opening();
        if rows.len() >= ROW_LIMIT {
            let why = format!("only its first {ROW_LIMIT} rows are read");
            opening = Some(Opening { why, is_sure: true, keeps_count: opening.is_none_or(|it| it.keeps_count) });
        }
        let (standard, spelling) = (Standard { rows, openness, opening }, Spelling::Edited(database));
        let stand_in = Sketch::new(&self.stage.dialect(), self.select).stand_in(database);
        let mut variants = self.variants(database, &stand_in);
        let changes = self.stage.lab().planner.single_changes(database, &stand_in, &own);
        variants.extend(changes.into_iter().map(|(_, controls)| controls));
        let (mut tried, mut varies, mut difference, mut faults) = (Vec::new(), false, None, Vec::<(_, Failure)>::new());
        for mut controls in variants {
            controls.retain(|control| !matches!(control, Control::Reorder(_)));
            if tried.contains(&controls) || self.is_over() {
                continue;
            }
            tried.push(controls.clone());
            match self.compare(spelling, &controls, &standard) {
                Comparison::Same | Comparison::Skipped => {}
                Comparison::Tolerated => varies = true,
                Comparison::Different(rows) if difference.is_none() => difference = Some((controls, rows)),
                Comparison::Failed(failure) if !faults.iter().any(|(_, known)| known.is_like(&failure)) => {
                    faults.push((controls, failure));
                }
                Comparison::Different(_) | Comparison::Failed(_) => ledger.count_repeat(),
            }
        }
        let mut judged = match &standard.opening {
            _ if !faults.is_empty() => Judged::new(Outcome::Wrong, None),
            Some(opening) if opening.is_sure || varies => {
                let counted = if opening.keeps_count { "; only the number of rows was compared" } else { "" };
                Judged::new(Outcome::Open, Some(format!("{}{counted}", opening.why)))
            }
            _ => Judged::new(Outcome::PlansAgree, Some(why.into())),
        };
        if let Some((controls, rows)) = difference {
            judged = match self.report_difference(spelling, controls, &rows, &standard, ledger) {
                true => Judged::new(Outcome::PlansDiffer, Some(why.into())),
                false if faults.is_empty() => {
                    Judged::new(Outcome::Open, Some("one plan gives other rows each time".into()))
                }
                false => judged,
            };
        }
        faults.into_iter().for_each(|(controls, failure)| self.report_fault(spelling, controls, failure, ledger));
        Ok(judged)
    }

    /// An internal error, a crash or a hang, which is wrong whatever the rows should be.
    pub fn fault(&mut self, execution: &Execution) -> Option<Failure> {
        let bare = Execution { error: execution.error.clone(), ..Execution::default() };
        match self.stage.lab().settle(&bare, &Truth::unordered(Vec::new(), Vec::new()), self.stop) {
            Verdict::Wrong(failure) => Some(failure),
            Verdict::Right | Verdict::Unverified(_) => None,
        }
    }

    fn compare(&mut self, spelling: Spelling, controls: &[Control], standard: &Standard) -> Comparison {
        let execution = self.run(spelling, controls);
        let failure = self.fault(&execution);
        self.executions += u64::from(failure.is_some() || execution.error.is_none());
        let differs = |rows: &&TextRows| !standard.openness.agree(&standard.rows, rows);
        match (failure, results(&execution).find(differs), &standard.opening) {
            (Some(failure), ..) => Comparison::Failed(failure),
            _ if execution.error.is_some() => Comparison::Skipped,
            (_, None, _) => Comparison::Same,
            (_, Some(rows), Some(open)) if !open.keeps_count || rows.len() == standard.rows.len() => {
                Comparison::Tolerated
            }
            (_, Some(rows), _) => Comparison::Different(rows.clone()),
        }
    }

    /// Returns false if the query does not even agree with itself.
    fn report_difference(
        &mut self,
        spelling: Spelling,
        controls: Vec<Control>,
        rows: &TextRows,
        standard: &Standard,
        ledger: &mut Ledger,
    ) -> bool {
        let own = self.own.clone();
        let is_steady = |trial: &mut Self| {
            matches!(trial.compare(Spelling::Written, &own, standard), Comparison::Same | Comparison::Tolerated)
        };
        if !is_steady(self) {
            return false;
        }
        let recurs = |trial: &mut Self, controls: &[Control]| matches!(trial.compare(spelling, controls, standard), Comparison::Different(again) if again.len() == rows.len());
        let controls = self.fewest(controls, recurs);
        let (script, confirmed) =
            self.reproducer(spelling, &controls, |trial| is_steady(trial) && recurs(trial, &controls));
        let types = likely_types(&standard.rows, rows);
        let actual = rows::decode(rows, &types);
        let expected = rows::decode(&standard.rows, &types);
        let failure = Failure::Rows { expected: Truth::unordered(types, expected), actual };
        let finding = self.describe(controls, failure, confirmed);
        ledger.add_apart(Finding { setup: script.setup, query: script.query, ..finding });
        true
    }

    pub fn report_fault(&mut self, spelling: Spelling, controls: Vec<Control>, failure: Failure, ledger: &mut Ledger) {
        let recurs = |trial: &mut Self, controls: &[Control]| {
            let execution = trial.run(spelling, controls);
            trial.fault(&execution).is_some_and(|again| again.is_like(&failure))
        };
        let controls = if matches!(spelling, Spelling::Written) { controls } else { self.fewest(controls, recurs) };
        let (script, confirmed) = self.reproducer(spelling, &controls, |trial| recurs(trial, &controls));
        let finding =
            Finding { setup: script.setup, query: script.query, ..self.describe(controls, failure.clone(), confirmed) };
        if failure.names_its_cause() { ledger.add(finding) } else { ledger.add_apart(finding) }
    }

    /// With no tree there are no traits, so the query's text is what tells one such finding from another.
    fn describe(&mut self, controls: Vec<Control>, failure: Failure, confirmed: bool) -> Finding {
        let (names_its_cause, stopped, lab) = (failure.names_its_cause(), (self.stop)(), self.stage.lab());
        let is_crash = failure.kind(false) == Kind::Crash;
        let suspect = is_crash && !confirmed && !failure.shows_a_fault();
        let mismatch = Mismatch::new(lab, Case { controls, ..Case::default() }, failure);
        lab.without_truth = true;
        let mut finding =
            if confirmed || is_crash { lab.describe(&mismatch) } else { lab.describe_unconfirmed(&mismatch, stopped) };
        lab.without_truth = false;
        if !names_its_cause {
            let engine = finding.id.rsplit_once('-').map_or("", |(engine, _)| engine);
            finding.id = format!("{engine}-{:08x}", seed::digest(&(&finding.id, self.select)) as u32);
        }
        Finding { confirmed, suspect, ..finding }
    }
}

/// A column is one of numbers if the engine printed nothing else in it.
fn likely_types(a: &TextRows, b: &TextRows) -> Vec<Type> {
    let column = |at: usize| {
        let mut cells = a.iter().chain(b).filter_map(|row| row.get(at)?.as_deref());
        match cells.clone().all(|cell| cell.parse::<i64>().is_ok_and(|whole| whole.to_string() == cell)) {
            true => Type::BIGINT,
            false if cells.all(|cell| cell.len() < 16 && cell.parse::<serde_json::Number>().is_ok()) => Type::Double,
            false => Type::TEXT,
        }
    };
    (0..a.iter().chain(b).next().map_or(0, Vec::len)).map(column).collect()
}
