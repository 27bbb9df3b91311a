//! Whether an execution was right.

use tqs_common::finding::Kind;
use tqs_common::rows::decode;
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
        actual: Vec<Row>,
    },
    /// An internal error, or the end of the session.
    Engine(EngineError),
}

/// Compares whole rows as multisets.
pub fn judge(execution: &Execution, expected: &Truth) -> Verdict {
    // The later result comes first: it is the one that a script for a prepared statement shows.
    for result in execution.results.iter().rev() {
        let actual = decode(result, &expected.types);
        if actual != expected.rows {
            return Verdict::Wrong(Failure::Rows { expected: expected.clone(), actual });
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
    Some(Truth { rows: decode(execution.results.first()?, &truth.types), types: truth.types })
}

/// The code holds the place, and the message a line for each frame.
pub fn reported_death(Report { headline, frames, place, .. }: Report) -> EngineError {
    let message = [vec![headline], frames].concat().join("\n");
    EngineError::new(Fault::Lost, REPORTED.to_owned() + &place.unwrap_or_default(), message)
}

impl Failure {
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
