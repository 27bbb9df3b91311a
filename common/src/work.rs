//! What a server and a worker say to each other, apart from how it travels.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::ast::Query;
use crate::dialect::{Dialect, Feature};
use crate::feature::Selection;
use crate::finding::Finding;
use crate::world::World;

/// What a worker is connected to. Workers with the same engine and version share one exploration.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// `SQLite`, `MariaDB`, `MySQL`, `PostgreSQL`, `TiDB`, or the name that a bridge gives.
    pub engine: String,
    pub version: String,
    pub dialect: Dialect,
    pub turned_off: Vec<TurnedOff>,
}

impl Identity {
    pub fn turn_off(&mut self, what: &str, why: &str) {
        self.turned_off.push(TurnedOff { what: what.into(), why: why.into() });
    }
}

/// A feature or plan control that the engine refused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TurnedOff {
    pub what: String,
    pub why: String,
}

/// One lease of work: a world, and queries to run in it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub world: World,
    pub queries: Vec<Query>,
    /// For the worker's choice of plan variants.
    pub seed: u64,
    /// `--without truth`: compare plans with each other.
    pub without_truth: bool,
    /// Whether findings may steer the choice of variants. Off where a campaign must be repeatable.
    pub adaptive: bool,
    /// For each query, if fewer are wanted than the worker would choose.
    pub most_executions: Option<u8>,
    /// The worker applies it to plan controls, and to what reduction makes of a query.
    pub selection: Selection,
}

impl Batch {
    pub fn encode(&self) -> Result<Vec<u8>, postcard::Error> {
        postcard::to_stdvec(self)
    }

    pub fn decode(bytes: &[u8]) -> Result<Batch, postcard::Error> {
        postcard::from_bytes(bytes)
    }
}

/// What came of a batch. Queries neither verified nor skipped were not reached.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub queries: u64,
    pub nonempty_queries: u64,
    pub skipped_queries: u64,
    pub executions: u64,
    /// The queries whose plans were looked at, and the distinct plans summed over them.
    pub explained_queries: u64,
    pub distinct_plans: u64,
    pub oracle_faults: u64,
    /// Verified queries by `JoinKind::name`.
    pub joins: BTreeMap<String, u64>,
    /// Verified queries by `Feature::key`.
    pub features: BTreeMap<String, u64>,
    /// The queries whose plans were looked at, by each mechanism that they had.
    pub operators: BTreeMap<String, u64>,
    /// The borrowed functions in verified queries.
    pub functions: BTreeSet<String>,
    /// Queries and single executions that were skipped, by reason. The reasons are few and short.
    pub skips: BTreeMap<String, u64>,
    /// Seconds by activity: `load`, `test`, `borrow`, `reduce`.
    pub seconds: BTreeMap<String, f64>,
    pub turned_off: Vec<TurnedOff>,
    pub feedback: Feedback,
}

/// What the walk learns from a batch. Numbers are positions in `Batch::queries`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Feedback {
    /// Queries whose plan had an operator combination not seen before.
    pub new_plans: Vec<u32>,
    /// Queries that gave a new finding.
    pub new_findings: Vec<u32>,
    /// Queries that hit a known cause again.
    pub repeats: Vec<u32>,
    /// Features that the engine keeps refusing.
    pub refused: Vec<Feature>,
    pub observations: Vec<Observation>,
}

/// A hash of one step of a plan with its surroundings.
pub type Fragment = u32;

/// What came of one query.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observation {
    pub position: u32,
    /// Whether it had a truth with rows in it.
    pub has_rows: bool,
    /// Whether the engine refused it under the default plan.
    pub is_refused: bool,
    /// Of the plans that were read.
    pub fragments: Vec<Fragment>,
}

/// News of one mismatch. It is first `Seen`, then settled by one of the others.
#[derive(Clone, Debug, PartialEq)]
pub enum Submission {
    /// Unconfirmed and unreduced. It is kept until it is settled, and settled as it is when the campaign ends.
    Seen(Box<Finding>),
    /// Another occurrence of the finding with this id. It need not have been `Seen`.
    Repeat(String),
    /// As far as the worker got with it. It joins the finding that `cause::recognise` picks, or is a new one.
    Examined(Box<Finding>),
    /// Not the engine's fault after all.
    Withdrawn,
}
