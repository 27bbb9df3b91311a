//! Tests users' own scripts.
//!
//! The engine runs the setup (`stage`), and the tables that a query reads are read back from it (`readback`). That
//! gives the query its `meaning`. It then runs as it is written and under plan variants (`trial`), against the
//! oracle's rows (`with_truth`) or against its own (`with_plans`). A finding is reduced from what was read back, or
//! else keeps the user's setup (`reproducer`), and the `ledger` keeps one for each bug.

mod ledger;
mod meaning;
mod readback;
mod reproducer;
mod stage;
mod trial;
mod with_plans;
mod with_truth;

use std::time::{Duration, Instant};

use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::finding::Finding;
use tqs_common::render::Script;
use tqs_common::rewrite;
use tqs_common::rows::Listing;
use tqs_common::script::{Effect, Reader, Role, Step};
use tqs_common::typing::Undefined;

use crate::engine::{Engine, EngineError};
use crate::session::Execution;
use ledger::Ledger;
pub(crate) use meaning::Meaning;
pub(crate) use stage::{Stage, Stumble};
use trial::{Spelling, Trial};

/// For one query. It ends the wait for an engine that has died and does not come back.
const TIME_LIMIT: Duration = Duration::from_secs(180);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// Every plan gave the oracle's rows.
    Right,
    /// A plan gave other rows than the oracle's, an internal error, a crash or a hang.
    Wrong,
    PlansAgree,
    PlansDiffer,
    /// More than one result is right.
    Open,
    /// TQS would not run it, or the engine did not.
    NotRun,
}

/// What came of one query.
#[derive(Debug)]
pub struct Judged {
    /// Of the query, or of the statement that kept it from running.
    pub line: usize,
    pub outcome: Outcome,
    /// Why the oracle has no rows for it, why it is open, or why it was not run.
    pub why: Option<String>,
    pub expected: Option<Listing>,
    /// Results that were compared.
    pub executions: u64,
    pub fails_as_written: bool,
    /// Ids among `Checker::findings`.
    pub findings: Vec<String>,
}

/// Takes the steps of scripts in turn, in one scratch database.
pub struct Checker {
    stage: Stage,
    ledger: Ledger,
    /// The line and the message of a step of the setup that the engine did not run.
    stumble: Option<(usize, String)>,
}

impl Judged {
    fn new(outcome: Outcome, why: Option<String>) -> Judged {
        Judged { line: 0, outcome, why, expected: None, executions: 0, fails_as_written: false, findings: Vec::new() }
    }

    fn with(self, findings: Vec<String>) -> Judged {
        match self.outcome == Outcome::Wrong && findings.is_empty() {
            true => Judged::not_run(self.line, "the engine went down, with no sign that the script did it".into()),
            false => Judged { findings, ..self },
        }
    }

    pub fn not_run(line: usize, why: String) -> Judged {
        Judged { line, ..Judged::new(Outcome::NotRun, Some(why)) }
    }
}

impl Checker {
    pub fn new(engine: Box<dyn Engine>) -> Checker {
        Checker { stage: Stage::new(engine), ledger: Ledger::default(), stumble: None }
    }

    pub fn reader(&mut self) -> Reader {
        self.stage.reader()
    }

    /// Goes on in an empty database.
    pub fn start_afresh(&mut self) {
        self.stage.replace_history(Vec::new());
        self.stumble = None;
    }

    pub fn findings(&self) -> &[Finding] {
        &self.ledger.findings
    }

    /// Judges a query. Setup is only noted, and runs when a query needs it. After `stop`, it gives what it has so far.
    pub fn take(&mut self, step: &Step, stop: &dyn Fn() -> bool) -> Option<Judged> {
        let started = Instant::now();
        let stop = || stop() || started.elapsed() > TIME_LIMIT;
        match &step.role {
            Role::Query(select) => Some(self.judge(step, select, &stop)),
            Role::Refused(why) => Some(Judged::not_run(step.line, why.clone())),
            Role::Setup(_) => {
                self.stage.push(step.clone());
                None
            }
            Role::Explain => None,
        }
    }

    fn judge(&mut self, step: &Step, select: &str, stop: &dyn Fn() -> bool) -> Judged {
        if let Some((line, why)) = self.stumble.clone() {
            return Judged::not_run(line, why);
        }
        if let Err(stumble) = self.stage.load(stop) {
            return self.judge_setup(stumble, stop);
        }
        let meaning = match self.stage.meaning(select, stop) {
            Ok(meaning) => meaning,
            Err(refusal) => return Judged::not_run(step.line, refusal.what),
        };
        let mut trial = Trial::new(&mut self.stage, &step.text, select, stop);
        let judged = match &meaning {
            Meaning::Known(case, truth) => trial.against_truth(case, truth, &mut self.ledger),
            Meaning::Beyond { why, database, openness } => {
                trial.against_plans(why, database, openness, &mut self.ledger)
            }
        };
        match judged {
            Ok(judged) => {
                Judged { line: step.line, executions: trial.executions, ..judged }.with(self.ledger.close_query())
            }
            Err(error) => Judged::not_run(step.line, format!("the engine did not run the query: {error}")),
        }
    }

    /// A statement of the setup that brings the engine down is a finding too.
    fn judge_setup(&mut self, Stumble { at, line, error }: Stumble, stop: &dyn Fn() -> bool) -> Judged {
        let why = format!("the engine did not run this statement of the setup: {error}");
        self.stumble = Some((line, why.clone()));
        let mut history = self.stage.replace_history(Vec::new());
        let statement = history.drain(at.min(history.len())..).next().map(|step| step.text).unwrap_or_default();
        self.stage.replace_history(history);
        let mut trial = Trial::new(&mut self.stage, &statement, &statement, stop);
        let Some(failure) = trial.fault(&Execution { error: Some(error), ..Execution::default() }) else {
            return Judged::not_run(line, why);
        };
        trial.report_fault(Spelling::Written, trial.own.clone(), failure, &mut self.ledger);
        Judged { line, executions: 1, fails_as_written: true, ..Judged::new(Outcome::Wrong, Some(why)) }
            .with(self.ledger.close_query())
    }
}

pub struct Checked {
    pub expected: Listing,
    /// Results compared with the truth.
    pub executions: u64,
    pub fails_as_written: bool,
    pub findings: Vec<Finding>,
}

#[derive(Debug, thiserror::Error)]
pub enum CheckError {
    #[error("the query has no one right answer to check against: {0}")]
    Undefined(#[from] Undefined),
    #[error("the engine did not run the script: {0}")]
    Engine(#[from] EngineError),
}

/// Checks one script whose meaning, `case`, is known already. After `stop`, it gives what it has so far.
pub fn check(
    engine: Box<dyn Engine>,
    script: &Script,
    case: &Case,
    stop: &dyn Fn() -> bool,
) -> Result<Checked, CheckError> {
    let (mut stage, mut ledger, started) = (Stage::new(engine), Ledger::default(), Instant::now());
    let stop = || stop() || started.elapsed() > TIME_LIMIT;
    let truth = stage.truth(case, &stop)?;
    let case = Case { query: rewrite::lower(&stage.dialect(), &case.query).into_owned(), ..case.clone() };
    let effect = if case.controls.contains(&Control::Prepared) { Effect::Prepares } else { Effect::Other };
    let step = |text: &String| Step { line: 1, text: text.clone(), role: Role::Setup(effect.clone()) };
    stage.replace_history(script.setup.iter().map(step).collect());
    let mut trial = Trial { own: case.controls.clone(), ..Trial::new(&mut stage, &script.query, &script.query, &stop) };
    let Judged { expected, fails_as_written, .. } = trial.against_truth(&case, &truth, &mut ledger)?;
    let executions = trial.executions;
    ledger.close_query();
    Ok(Checked { expected: expected.unwrap_or_default(), executions, fails_as_written, findings: ledger.findings })
}
