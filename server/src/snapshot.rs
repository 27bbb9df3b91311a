//! A campaign at one moment, as plain data. Status and every report are made from it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tqs_common::dialect::Dialect;
use tqs_common::finding::Finding;
use tqs_common::render::type_name;
use tqs_common::work::TurnedOff;
use tqs_common::world::World;

pub const SUMMARY_FORMAT: u32 = 1;

/// The keys that `TargetSummary::joins` always has.
pub const JOIN_KINDS: [&str; 7] = ["inner", "left", "right", "full", "cross", "semi", "anti"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    pub summary: Summary,
    /// In the order first seen. Each belongs to the target with its `engine` and `version`.
    pub findings: Vec<Finding>,
    /// What was in flight at the latest outages that nothing shows to be crashes. They are no findings.
    #[serde(default)]
    pub suspects: Vec<Finding>,
    /// One for each of `summary.targets`, in the same order.
    pub timelines: Vec<Vec<TimelinePoint>>,
    /// Of one sample world; `None` until a world has been built.
    pub schema: Option<SchemaGraph>,
    /// Whether this is the page of a running server, which should refresh itself.
    pub live: bool,
}

/// The format of `summary.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    pub seed: u64,
    /// Campaign time: it stands still while the campaign is paused or its server is down.
    pub seconds: f64,
    pub state: State,
    pub targets: Vec<TargetSummary>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    #[default]
    Running,
    Paused,
    /// Workers are handing in their last results.
    Stopping,
    /// The server went away before the end. Starting it again resumes the campaign.
    Interrupted,
    Finished,
}

/// One engine and version.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TargetSummary {
    pub engine: String,
    pub version: String,
    /// Connections at work now.
    pub workers: u64,
    /// Verified, each counted once.
    pub queries: u64,
    pub nonempty_queries: u64,
    pub skipped_queries: u64,
    pub executions: u64,
    pub plans_per_query: f64,
    pub graph_classes: u64,
    pub joins: BTreeMap<String, u64>,
    /// Verified queries by `Feature::key`.
    pub features: BTreeMap<String, u64>,
    /// Distinct borrowed functions in verified queries.
    pub functions: u64,
    /// The queries whose plans were read, by each operator in them.
    pub operators: BTreeMap<String, u64>,
    /// What the dialect has, and no query has had.
    pub unused_features: Vec<String>,
    pub unused_operators: Vec<String>,
    /// Distinct steps of plans, each with its surroundings, and those that the last quarter of the queries brought.
    pub plan_fragments: u64,
    pub recent_plan_fragments: u64,
    pub mismatches: u64,
    pub findings: u64,
    /// Findings that `--known` does not cover.
    pub new_findings: u64,
    pub oracle_faults: u64,
    /// Sixteen hexadecimal digits.
    pub query_digest: String,
    /// Summed over connections: `load`, `test`, `borrow`, `reduce`.
    pub seconds_by_activity: BTreeMap<String, f64>,
    /// Skipped queries and executions, by reason.
    pub skips: BTreeMap<String, u64>,
    pub turned_off: Vec<TurnedOff>,
    /// Why a worker last gave up on this target. In a finished campaign it means "could not test".
    pub failure: Option<String>,
    #[serde(default = "yes")]
    pub engine_up: bool,
    /// Why the engine is not up.
    pub away: Option<String>,
    /// Times that it went away, those included that TQS brought on to reduce a crash.
    pub outages: u64,
    pub suspects: u64,
}

fn yes() -> bool {
    true
}

/// Running totals. A timeline has at most a few hundred, in order of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TimelinePoint {
    pub seconds: f64,
    pub queries: u64,
    pub graph_classes: u64,
    pub findings: u64,
    #[serde(default)]
    pub plan_fragments: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SchemaGraph {
    pub tables: Vec<SchemaTable>,
    pub edges: Vec<SchemaEdge>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SchemaTable {
    pub name: String,
    pub rows: usize,
    pub columns: Vec<SchemaColumn>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SchemaColumn {
    pub name: String,
    pub sql_type: String,
}

/// A foreign key. Numbers are positions in `SchemaGraph::tables` and in those tables' columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SchemaEdge {
    pub child: usize,
    pub child_columns: Vec<usize>,
    pub parent: usize,
    pub parent_columns: Vec<usize>,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            State::Running => "running",
            State::Paused => "paused",
            State::Stopping => "stopping",
            State::Interrupted => "interrupted",
            State::Finished => "finished",
        }
    }
}

impl TargetSummary {
    /// Whether `finding` was made on this target.
    pub fn owns(&self, finding: &Finding) -> bool {
        finding.engine == self.engine && finding.version == self.version
    }
}

impl SchemaGraph {
    pub fn of(world: &World, dialect: &Dialect) -> SchemaGraph {
        let tables = world.database.tables.iter().map(|table| SchemaTable {
            name: table.name.clone(),
            rows: table.rows.len(),
            columns: (table.columns.iter())
                .map(|column| SchemaColumn { name: column.name.clone(), sql_type: type_name(dialect, column.ty) })
                .collect(),
        });
        let edges = world.edges.iter().map(|edge| SchemaEdge {
            child: edge.child,
            child_columns: edge.child_columns.clone(),
            parent: edge.parent,
            parent_columns: edge.parent_columns.clone(),
        });
        SchemaGraph { tables: tables.collect(), edges: edges.collect() }
    }
}
