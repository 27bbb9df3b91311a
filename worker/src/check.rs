//! Tests a user's own script: as it is written, and then under plan variants.

use std::time::{Duration, Instant};

use tqs_common::case::Case;
use tqs_common::cause::{self, KnownCause};
use tqs_common::finding::Finding;
use tqs_common::render::Script;
use tqs_common::rewrite;
use tqs_common::rows::Listing;
use tqs_common::seed;
use tqs_common::typing::Undefined;

use crate::engine::{Engine, EngineError};
use crate::examine::{Lab, Mismatch};
use crate::oracle;
use crate::verdict::{Failure, Verdict};

/// Rounds of the planner's variants. One query can afford many more than a campaign's can.
const ROUNDS: usize = 12;
/// It ends the wait for an engine that has died and does not come back.
const TIME_LIMIT: Duration = Duration::from_secs(180);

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

/// `script` is the user's text, and `case` is what it means. After `stop`, it gives what it has so far.
pub fn check(
    engine: Box<dyn Engine>,
    script: &Script,
    case: &Case,
    stop: &dyn Fn() -> bool,
) -> Result<Checked, CheckError> {
    let (mut lab, started) = (Lab::new(engine), Instant::now());
    let stop = || stop() || started.elapsed() > TIME_LIMIT;
    let dialect = lab.session.dialect;
    let truth = oracle::truth(&dialect, &case.database, &case.query)?;
    let case = Case { query: rewrite::lower(&dialect, &case.query).into_owned(), ..case.clone() };
    let expected = Listing::new(&truth.rows, &truth.types);
    let mut checked = Checked { expected, executions: 1, fails_as_written: false, findings: Vec::new() };
    let execution = lab.session.run_script(script)?;
    match lab.settle(&execution, &truth, &stop) {
        Verdict::Right => {}
        Verdict::Unverified(error) => error.map_or(Ok(()), Err)?,
        Verdict::Wrong(failure) => {
            let mismatch = Mismatch::new(&lab, case.clone(), failure);
            let mut finding = lab.conclude(mismatch.clone(), &stop);
            // The failure may hang on something in the spelling, such as a hint.
            if !finding.confirmed {
                let again = lab.session.run_script(script)?;
                if matches!(lab.settle(&again, &truth, &stop), Verdict::Wrong(_)) {
                    finding = Finding { confirmed: true, ..lab.describe(&mismatch) };
                }
                (finding.setup, finding.query) = (script.setup.clone(), script.query.clone());
            }
            checked.fails_as_written = true;
            add(&mut checked.findings, finding);
        }
    }
    let random = &mut seed::derive(0, "check", 0);
    let variants: Vec<_> =
        (0..ROUNDS).flat_map(|_| lab.planner.variants(&case.database, &case.query, random)).collect();
    for controls in variants.into_iter().take_while(|_| !stop()) {
        let variant = Case { controls, ..case.clone() };
        match lab.try_case(&variant, &stop) {
            Verdict::Right => checked.executions += 1,
            Verdict::Unverified(_) => {}
            Verdict::Wrong(failure) => {
                checked.executions += 1;
                examine(&mut lab, &mut checked.findings, variant, failure, &stop);
            }
        }
    }
    Ok(checked)
}

fn examine(lab: &mut Lab, findings: &mut Vec<Finding>, case: Case, failure: Failure, stop: &dyn Fn() -> bool) {
    let mut mismatch = Mismatch::new(lab, case, failure);
    if matches!(mismatch.failure, Failure::Rows { .. }) {
        lab.narrow(&mut mismatch, stop);
    }
    let known: Vec<KnownCause> = findings.iter().map(KnownCause::from).collect();
    match cause::explain(&known, &mismatch.cause()) {
        Some(known) => findings.iter_mut().filter(|f| f.id == known.id).for_each(|finding| finding.occurrences += 1),
        None => add(findings, lab.conclude(mismatch, stop)),
    }
}

fn add(findings: &mut Vec<Finding>, finding: Finding) {
    let known: Vec<KnownCause> = findings.iter().map(KnownCause::from).collect();
    let id = cause::recognise(&known, &finding).map(|known| &known.id);
    match findings.iter_mut().find(|earlier| Some(&earlier.id) == id) {
        Some(earlier) => earlier.occurrences += 1,
        None => findings.push(Finding { occurrences: 1, ..finding }),
    }
}
