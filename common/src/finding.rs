//! A finding: one cause, with the smallest script known to show it. This is the format of `finding.json`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::cause::Cause;
use crate::rows::{Listing, TextRows};

pub const FINDING_FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The engine's rows differ from the ground truth.
    #[default]
    WrongResult,
    /// Two plans differ, and no truth was consulted.
    PlanMismatch,
    /// The engine died or hung.
    Crash,
    /// The engine reported an internal error.
    Error,
    /// A mismatch that did not recur from its own script.
    Flaky,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::WrongResult => "wrong-result",
            Kind::PlanMismatch => "plan-mismatch",
            Kind::Crash => "crash",
            Kind::Error => "error",
            Kind::Flaky => "flaky",
        }
    }
}

/// Where a finding's expected rows come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TruthSource {
    /// The oracle alone.
    #[default]
    Own,
    /// The oracle, with scalars that the engine evaluated on a plain table.
    Borrowed,
    /// Another plan.
    Plans,
}

/// What someone needs to know who has only the report. All is empty in a finding of an earlier release.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setting {
    /// All that the engine says of its version.
    pub build: String,
    pub tqs: String,
    /// For the engine's own client: the lines that make and enter a database like the scratch database.
    pub database: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Printed {
    pub names: Vec<String>,
    pub rows: TextRows,
}

/// What the engine gives for one of a query's expressions on a plain table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Borrowed {
    /// They make the table and end in a SELECT of each row's number and value.
    pub statements: Vec<String>,
    pub rows: Listing,
}

/// Fields added in later formats need `#[serde(default)]`, so that older findings still open.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub format: u32,
    pub id: String,
    pub kind: Kind,
    pub engine: String,
    pub version: String,
    pub title: String,
    /// Counted by the server.
    pub occurrences: u64,
    /// Set by the server: campaign time at the first occurrence.
    pub first_seen_seconds: f64,
    /// Set by the server: whether `--known` covers it.
    pub known: bool,
    /// Whether the script showed the failure on a new connection in an empty database.
    pub confirmed: bool,
    /// False if time ran out before reduction ended.
    pub reduced: bool,
    pub cause: Cause,
    /// The statements before the query, without semicolons.
    pub setup: Vec<String>,
    pub query: String,
    /// The truth, or for a plan mismatch, the other plan's rows.
    pub expected: Option<Listing>,
    pub actual: Option<Listing>,
    pub missing: Option<Listing>,
    pub extra: Option<Listing>,
    /// What the engine said, for a crash or an error.
    pub error: Option<String>,
    /// The plan controls that bring the failure on; none if the default plan fails.
    pub triggers: Vec<String>,
    /// Single changes of plan controls that each make the result right.
    pub cures: Vec<String>,
    pub wrong_plan: Option<String>,
    /// The plan under the first cure.
    pub right_plan: Option<String>,
    pub every_plan_wrong: bool,
    /// For a crash, the functions on the engine's stack, the innermost first.
    #[serde(default)]
    pub frames: Vec<String>,
    /// No finding, only the statements in flight at an outage that nothing shows to be a crash.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub suspect: bool,
    /// Whether it is confirmed with no plan control at all.
    #[serde(default)]
    pub fails_by_default: bool,
    /// See `cause::shape`.
    #[serde(default)]
    pub shape: BTreeSet<String>,
    /// By each kind of thing in the query, whether hiding it from the optimiser makes the result right.
    #[serde(default)]
    pub disguises: BTreeMap<String, bool>,
    #[serde(default)]
    pub setting: Setting,
    /// The right result as the engine's own client prints it, for an engine that mysql-test can run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub printed: Option<Printed>,
    /// Other scripts that are filed under it, each with a cause of its own.
    #[serde(default)]
    pub others: Vec<Finding>,
    /// The ids that the same bug has had: before a merge, in `--known`, or on another version.
    #[serde(default)]
    pub aliases: BTreeSet<String>,
    #[serde(default)]
    pub truth: TruthSource,
    /// The borrowed functions that it has been seen through.
    #[serde(default)]
    pub functions: BTreeSet<String>,
    #[serde(default)]
    pub borrowed: Vec<Borrowed>,
}

impl Finding {
    pub fn has_missing_rows(&self) -> bool {
        self.missing.as_ref().is_some_and(|listing| !listing.rows.is_empty())
    }

    pub fn has_extra_rows(&self) -> bool {
        self.extra.as_ref().is_some_and(|listing| !listing.rows.is_empty())
    }

    /// Whether the rows are right, and only their order is not. `expected` is then in a right order.
    pub fn is_of_order(&self) -> bool {
        let is_empty = |rows: &Option<Listing>| rows.as_ref().is_some_and(|listing| listing.rows.is_empty());
        is_empty(&self.missing) && is_empty(&self.extra) && self.expected != self.actual
    }

    /// The text of `repro.sql`.
    pub fn script(&self) -> String {
        let mut notes = vec![self.title.clone(), format!("engine: {} {}", self.engine, self.version)];
        if !self.reduced {
            notes.push("not reduced".into());
        }
        notes.extend(self.error.iter().map(|error| format!("error: {error}")));
        if !self.frames.is_empty() {
            notes.push(format!("stack: {}", self.frames.join(" < ")));
        }
        notes.extend(self.expected.iter().map(|rows| format!("expected: {}", rows.to_json())));
        notes.extend(self.actual.iter().map(|rows| format!("actual: {}", rows.to_json())));
        // A line break in a note would turn the rest of it into a statement.
        let notes = notes.iter().map(|note| format!("-- {}\n", note.replace(|c: char| c < ' ', " ")));
        notes.chain(self.setup.iter().chain([&self.query]).map(|statement| format!("{statement};\n"))).collect()
    }

    /// With what follows from its other fields, which an earlier release did not store.
    pub fn completed(self) -> Finding {
        Finding { fails_by_default: self.confirmed && self.triggers.is_empty(), ..self }
    }

    /// Itself, and the other scripts under it.
    pub fn scripts(&self) -> impl Iterator<Item = &Finding> {
        [self].into_iter().chain(&self.others)
    }

    /// Whether this is the better script to keep for a cause.
    pub fn is_better_than(&self, other: &Finding) -> bool {
        let rank = |finding: &Finding| {
            let length = finding.query.len() + finding.setup.iter().map(String::len).sum::<usize>();
            (!finding.confirmed, !finding.reduced, !finding.triggers.is_empty(), length)
        };
        // A shorter script that needs something more unusual may be showing another bug.
        let strays = other.confirmed && other.reduced && self.cause.has_telling_traits_beyond(&other.cause);
        rank(self) < rank(other) && !strays
    }
}
