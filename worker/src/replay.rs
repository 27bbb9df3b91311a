//! Runs reproducers again, to learn which still fail.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use tqs_common::parse::{self, Header, Refusal};
use tqs_common::rows::{self, TextRows};
use tqs_common::script::{Reader, Role, Step};
use tqs_common::types::Type;
use tqs_common::value::parse_exact;

use crate::check::{Meaning, Stage, Stumble};
use crate::engine::{Engine, EngineError};
use crate::oracle::Truth;
use crate::verdict::{Failure, Verdict};

/// How long an engine that a script brought down has to come back.
const RESTART_TIME: Duration = Duration::from_secs(60);

/// A plan can depend on statistics that the engine gathers in the background, so one good run proves little.
const RUNS_TO_PASS: usize = 5;

#[derive(Debug, PartialEq)]
pub enum Replayed {
    Passes,
    /// How it fails, in a few words.
    Fails(String),
    /// It was written for another engine, and does not run or means nothing certain on this one.
    Foreign {
        engine: String,
        why: String,
    },
}

#[derive(Debug, thiserror::Error)]
pub enum ReplayError {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("it has no `-- expected:` or `-- error:` line, and its rows cannot be worked out: {0}")]
    NoStandard(String),
    #[error("the engine did not run it: {0}")]
    Engine(#[from] EngineError),
}

pub struct Replayer {
    stage: Stage,
    reader: Reader,
}

impl Replayer {
    pub fn new(engine: Box<dyn Engine>) -> Replayer {
        let mut stage = Stage::new(engine);
        Replayer { reader: stage.reader(), stage }
    }

    pub fn replay(&mut self, text: &str, stop: &dyn Fn() -> bool) -> Result<Replayed, ReplayError> {
        let header = parse::header(text)?;
        let own_name = self.stage.lab().session.engine.identity().engine.to_lowercase();
        let Some(other) = header.engine.clone().filter(|engine| !engine.to_lowercase().starts_with(&own_name)) else {
            return self.run(text, header, stop);
        };
        // Another engine's expected rows follow that engine's rules, so only the oracle's count here.
        match self.run(text, Header::default(), stop) {
            Err(ReplayError::Engine(error)) if error.fault.ends_session() => Err(error.into()),
            Err(ReplayError::NoStandard(why)) => Ok(Replayed::Foreign { engine: other, why }),
            outcome => Ok(outcome.unwrap_or_else(|why| Replayed::Foreign { engine: other, why: why.to_string() })),
        }
    }

    fn run(&mut self, text: &str, header: Header, stop: &dyn Fn() -> bool) -> Result<Replayed, ReplayError> {
        let mut steps: Vec<Step> =
            self.reader.clone().read(text)?.into_iter().map(Step::runnable).collect::<Result<_, _>>()?;
        let last = steps.pop().ok_or_else(|| Refusal { line: 1, what: "the script has no statement".into() })?;
        self.stage.replace_history(steps);
        let standard = match header.expected {
            Some(expected) => {
                let truth = self.truth(&last, stop).ok();
                // The oracle's types, where it has them, say how the engine prints each value.
                let types = truth
                    .as_ref()
                    .map_or_else(|| likely_types(&expected, &header.text_columns), |truth| truth.types.clone());
                let rows = rows::decode(&expected, &types);
                Some(truth.filter(|truth| truth.rows == rows).unwrap_or(Truth::unordered(types, rows)))
            }
            None if header.error.is_some() => self.truth(&last, stop).ok(),
            None => Some(self.truth(&last, stop)?),
        };
        let mut runs = (0..RUNS_TO_PASS).map(|_| self.run_once(&last.text, standard.clone(), stop));
        runs.find(|run| !matches!(run, Ok(Replayed::Passes))).unwrap_or(Ok(Replayed::Passes))
    }

    fn run_once(
        &mut self,
        query: &str,
        standard: Option<Truth>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Replayed, ReplayError> {
        self.stage.unload();
        let mut execution = self.stage.run(&[], query, &[], stop);
        // With no rows to expect, running to the end is all that is asked.
        let standard = standard.unwrap_or_else(|| {
            execution.results.clear();
            Truth::unordered(Vec::new(), Vec::new())
        });
        let started = Instant::now();
        match self.stage.lab().settle(&execution, &standard, &|| stop() || started.elapsed() > RESTART_TIME) {
            Verdict::Right | Verdict::Unverified(None) => Ok(Replayed::Passes),
            Verdict::Unverified(Some(error)) => Err(error.into()),
            Verdict::Wrong(Failure::Engine(error)) => Ok(Replayed::Fails(error.message)),
            Verdict::Wrong(failure) if failure.is_of_order() => Ok(Replayed::Fails("rows: in the wrong order".into())),
            Verdict::Wrong(Failure::Rows { expected, actual }) => {
                let (missing, extra) =
                    (rows::difference(&expected.rows, &actual), rows::difference(&actual, &expected.rows));
                Ok(Replayed::Fails(format!("rows: {} missing, {} extra", missing.len(), extra.len())))
            }
        }
    }

    fn truth(&mut self, last: &Step, stop: &dyn Fn() -> bool) -> Result<Truth, ReplayError> {
        let Role::Query(select) = &last.role else {
            return Err(ReplayError::NoStandard("it does not end with a query".into()));
        };
        let started = Instant::now();
        let stop = || stop() || started.elapsed() > RESTART_TIME;
        if let Err(Stumble { error, .. }) = self.stage.load(&stop) {
            self.stage.lab().survive(&error, &stop);
            return Err(error.into());
        }
        match self.stage.meaning(select, &stop)? {
            Meaning::Known(_, truth) => Ok(truth),
            Meaning::Beyond { why, .. } => Err(ReplayError::NoStandard(format!("line {}: {why}", last.line))),
        }
    }
}

/// Types under which an engine's spellings of the expected values, such as `t` or `2.50`, equal them.
pub(crate) fn likely_types(expected: &TextRows, text_columns: &BTreeSet<usize>) -> Vec<Type> {
    let column = |column: usize| {
        let is_exact = |cell: &str| !cell.contains(['e', 'E']) && parse_exact(cell).is_some();
        if text_columns.contains(&column) {
            Type::TEXT
        } else if expected.iter().filter_map(|row| row.get(column)?.as_deref()).all(is_exact) {
            // It decodes every exact number as well as the words for true and false.
            Type::Bool
        } else {
            Type::Double
        }
    };
    (0..expected.first().map_or(0, Vec::len)).map(column).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Target;

    fn replay(header: &str, query: &str) -> Result<Replayed, ReplayError> {
        let text = format!("{header}\nCREATE TABLE t (a INT, s TEXT);\nINSERT INTO t VALUES (1, '07');\n{query};");
        Replayer::new(Target::parse("sqlite::memory:").unwrap().connect().unwrap()).replay(&text, &|| false)
    }

    #[test]
    fn the_header_decides_even_where_the_oracle_cannot() {
        for query in ["SELECT a, s FROM t", "SELECT a = 1 = 1, s FROM t"] {
            assert_eq!(replay(r#"-- expected: [[1,"07"]]"#, query).unwrap(), Replayed::Passes);
            let wrong = replay(r#"-- expected: [[1,"7"],[1,"7"]]"#, query).unwrap();
            assert_eq!(wrong, Replayed::Fails("rows: 2 missing, 1 extra".into()));
        }
    }

    #[test]
    fn a_crash_is_fixed_once_its_script_runs_to_the_end() {
        assert_eq!(replay("-- error: lost", "ANALYZE t").unwrap(), Replayed::Passes);
        assert!(matches!(replay("", "ANALYZE t"), Err(ReplayError::NoStandard(_))));
    }

    #[test]
    fn a_script_that_does_not_run_has_not_passed() {
        assert!(matches!(replay("-- expected: []", "SELECT 1 FROM t INDEXED BY i"), Err(ReplayError::Engine(_))));
        assert!(matches!(replay("-- expected: []", "ATTACH 'f' AS f"), Err(ReplayError::Refused(_))));
    }

    #[test]
    fn another_engines_rows_are_not_held_against_this_one() {
        let header = "-- engine: Other 1.0\n-- expected: []";
        assert_eq!(replay(header, "SELECT a FROM t").unwrap(), Replayed::Passes);
        assert!(matches!(replay(header, "SELECT a <=> 1 FROM t"), Ok(Replayed::Foreign { .. })));
    }
}
