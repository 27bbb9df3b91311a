//! What the store holds. Fields added to the JSON records need defaults, so that older stores still open.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tqs_common::finding::Finding;

use crate::snapshot::{SchemaGraph, State, TargetSummary, TimelinePoint};

/// A whole campaign, as read back.
#[derive(Default)]
pub struct Stored {
    pub settings: serde_json::Value,
    pub state: State,
    pub seconds: f64,
    pub schema: Option<SchemaGraph>,
    pub targets: Vec<StoredTarget>,
    pub sessions: Vec<(u64, SessionRecord)>,
}

#[derive(Default)]
pub struct StoredTarget {
    pub progress: Progress,
    pub timeline: Vec<TimelinePoint>,
    pub classes: Vec<u64>,
    pub graphs: Vec<Vec<u8>>,
    pub leases: Vec<(u64, LeaseRecord)>,
    pub sightings: Vec<(MismatchKey, Finding)>,
    pub findings: Vec<FindingRecord>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// Only its running totals are kept up to date; the rest is worked out when asked for.
    pub totals: TargetSummary,
    pub explained_queries: u64,
    pub distinct_plans: u64,
    /// The names of the borrowed functions in verified queries.
    pub functions: BTreeSet<String>,
    pub fragments: BTreeSet<u32>,
    /// The features and plan operators that the dialect has.
    pub offered_features: BTreeSet<String>,
    pub offered_operators: BTreeSet<String>,
    pub digest: u64,
    pub next_world: u64,
    /// Queries reported since one was last verified.
    pub barren_queries: u64,
    /// Ids that workers gave to findings which then joined another, and that one's cause id.
    pub aliases: BTreeMap<String, String>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct SessionRecord {
    pub target: usize,
    /// The number of its last news.
    pub received: u64,
    /// Neither left nor timed out.
    pub present: bool,
}

/// Enough to count a lease's result after a restart. Its queries are not stored.
#[derive(Clone)]
pub struct LeaseRecord {
    pub session: u64,
    /// One for each query.
    pub classes: Vec<u64>,
}

/// A session, and its number for the mismatch.
pub type MismatchKey = (u64, u64);

#[derive(Clone)]
pub struct FindingRecord {
    /// What the target's workers call it. `finding.id` has a suffix if another target has the same cause.
    pub cause_id: String,
    pub finding: Finding,
}

/// One write. The first field of most is a target's position, and `None` deletes.
pub enum Change {
    Clock(State, f64),
    Schema(SchemaGraph),
    Session(u64, SessionRecord),
    Progress(usize, Box<Progress>),
    Timeline(usize, Vec<TimelinePoint>),
    Explored(usize, Vec<u64>, Vec<Vec<u8>>),
    Lease(usize, u64, Option<LeaseRecord>),
    Sighting(usize, MismatchKey, Option<Box<Finding>>),
    Finding(usize, Box<FindingRecord>),
    Occurrences(String, u64),
    /// The finding with this id is now part of another.
    Merged(String),
}
