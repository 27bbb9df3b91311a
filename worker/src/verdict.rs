//! Whether an execution was right.

use tqs_common::finding::Kind;
use tqs_common::rows::{decode, decode_in_order};
use tqs_common::value::Row;

use crate::engine::last_words::{self, Report};
use crate::engine::{EngineError, Fault};
use crate::oracle::Truth;
use crate::session::Execution;

/// Begins the code of an error that is the engine's own report of its death.
const REPORTED: &str = "fault ";

#[derive(Clone, Debug)]
pub enum Verdict {
    Right,
    Wrong(Failure),
    /// The engine refused, or ran into a limit.
    Unverified(Option<EngineError>),
}

#[derive(Clone, Debug)]
pub enum Failure {
    Rows {
        expected: Truth,
        /// Sorted, unless it is only their order that is wrong.
        actual: Vec<Row>,
    },
    /// An internal error, or the end of the session.
    Engine(EngineError),
}

/// Compares whole rows as multisets, and then their order as far as it is defined.
pub fn judge(execution: &Execution, expected: &Truth) -> Verdict {
    // The later result comes first: it is the one that a script for a prepared statement shows.
    for result in execution.results.iter().rev() {
        let actual = decode(result, &expected.types);
        if actual != expected.rows {
            return Verdict::Wrong(Failure::Rows { expected: expected.clone(), actual });
        }
        if !expected.runs.is_empty() && !expected.allows_order(&mut decode_in_order(result, &expected.types)) {
            return Verdict::Wrong(Failure::Rows {
                expected: expected.clone(),
                actual: decode_in_order(result, &expected.types),
            });
        }
    }
    match &execution.error {
        None if !execution.results.is_empty() => Verdict::Right,
        Some(error) if matches!(error.fault, Fault::Internal | Fault::Lost | Fault::Hung) => {
            Verdict::Wrong(Failure::Engine(error.clone()))
        }
        error => Verdict::Unverified(error.clone()),
    }
}

/// With no ground truth, a plan's result stands in for it. The oracle then gives only the types.
pub fn as_standard(execution: &Execution, truth: Truth) -> Option<Truth> {
    let rows = decode(execution.results.first()?, &truth.types);
    Some(Truth::unordered(truth.types, rows))
}

/// The code holds the place, and the message a line for each frame.
pub fn reported_death(Report { headline, frames, place, .. }: Report) -> EngineError {
    let message = [vec![headline], frames].concat().join("\n");
    EngineError::new(Fault::Lost, REPORTED.to_owned() + &place.unwrap_or_default(), message)
}

impl Failure {
    /// Whether the rows are right, and only their order is not.
    pub(crate) fn is_of_order(&self) -> bool {
        let Failure::Rows { expected, actual } = self else { return false };
        let mut sorted = actual.clone();
        sorted.sort_unstable();
        sorted == expected.rows
    }

    pub fn kind(&self, without_truth: bool) -> Kind {
        match self {
            Failure::Rows { .. } if without_truth => Kind::PlanMismatch,
            Failure::Rows { .. } => Kind::WrongResult,
            Failure::Engine(error) if error.fault == Fault::Internal => Kind::Error,
            Failure::Engine(_) => Kind::Crash,
        }
    }

    /// What stays the same between occurrences of one engine error: its words, less numbers, types and quoted names.
    pub fn error_signature(&self) -> Option<String> {
        let Failure::Engine(error) = self else { return None };
        let line = error.message.lines().next().unwrap_or_default();
        let is_stable = |word: &&str| {
            word.contains(char::is_lowercase) && !word.contains(|c: char| c.is_ascii_digit() || "'\"`".contains(c))
        };
        if let Some(place) = self.place_of_panic() {
            return Some(place.into());
        }
        Some(match error.fault {
            Fault::Internal => {
                let words = line.split_whitespace().filter(is_stable).take(12);
                [error.code.as_str()].into_iter().chain(words).collect::<Vec<_>>().join(" ")
            }
            Fault::Hung => "hang".into(),
            _ => "death".into(),
        })
    }

    fn place_of_panic(&self) -> Option<&str> {
        let Failure::Engine(error) = self else { return None };
        error.message.split_once("panicked at ")?.1.split_whitespace().next()
    }

    /// Where the engine says that it died, and the frames of its stack.
    pub fn stack(&self) -> Option<(&str, Vec<String>)> {
        let Failure::Engine(error) = self else { return None };
        Some((error.code.strip_prefix(REPORTED)?, error.message.lines().skip(1).map(String::from).collect()))
    }

    pub fn place(&self) -> Option<String> {
        self.stack().map(|(place, _)| place.to_owned()).filter(|place| !place.is_empty())
    }

    /// Whether a death was a crash by the engine's own account, and no kill or shutdown.
    pub fn shows_a_fault(&self) -> bool {
        let Failure::Engine(error) = self else { return false };
        self.stack().is_some() || error.fault == Fault::Lost && last_words::read(&error.message).is_some()
    }

    /// Whether the engine said where it went wrong, so that the query need not.
    pub fn names_its_cause(&self) -> bool {
        self.kind(false) == Kind::Error || self.place_of_panic().is_some()
    }

    /// Whether reduction may go from one to the other.
    pub fn is_like(&self, other: &Failure) -> bool {
        let is_elsewhere = self.place().zip(other.place()).is_some_and(|(own, other)| own != other);
        self.error_signature() == other.error_signature() && !is_elsewhere
    }
}

#[cfg(test)]
mod tests {
    use tqs_common::dialect::{Dialect, DialectName};
    use tqs_common::parse;

    use super::*;
    use crate::oracle;

    fn is_right(query: &str, result: [u8; 3]) -> bool {
        let dialect = Dialect::new(DialectName::Sqlite);
        let setup = "CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 7), (2, 7), (3, NULL);";
        let case = parse::script(&dialect, &format!("{setup} {query}")).unwrap().case;
        let truth = oracle::truth(&dialect, &case.database, &case.query).unwrap();
        let results = vec![result.iter().map(|value| vec![Some(value.to_string())]).collect()];
        matches!(judge(&Execution { results, ..Execution::default() }, &truth), Verdict::Right)
    }

    #[test]
    fn rows_that_tie_may_come_either_way_and_others_may_not() {
        let query = "SELECT a FROM t ORDER BY b";
        assert!(is_right(query, [3, 1, 2]) && is_right(query, [3, 2, 1]));
        assert!(!is_right(query, [1, 3, 2]) && !is_right(query, [1, 2, 3]));
    }

    #[test]
    fn a_derived_tables_order_does_not_bind_the_result() {
        assert!(is_right("SELECT a FROM (SELECT a FROM t ORDER BY a) AS d", [3, 1, 2]));
    }
}
