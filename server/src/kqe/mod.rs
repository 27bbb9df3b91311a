//! Knowledge-guided query space exploration.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tqs_common::dataset::Dataset;
use tqs_common::dialect::Dialect;
use tqs_common::work::{Batch, Feedback};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grammar {
    Full,
    Paper,
}

/// The paper's ablations, and `Embedding`, which keeps only the non-isomorphism rule of KQE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ablation {
    Noise,
    Truth,
    Kqe,
    Embedding,
}

/// All that decides which queries are generated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exploration {
    pub seed: u64,
    pub grammar: Grammar,
    /// The paper's l.
    pub max_walk: usize,
    /// The paper's ε, from 0 to 1.
    pub noise: f64,
    pub without: Vec<Ablation>,
    /// Whether plans and findings steer the walk. They depend on timing, so `--queries` turns this off.
    pub adaptive: bool,
}

pub const DEFAULT_MAX_WALK: usize = 10;
pub const DEFAULT_NOISE: f64 = 0.15;

/// A batch, and what the campaign accounts for each of its queries.
pub struct Generated {
    /// Counts up from 0, or from where a resumed campaign left off.
    pub world_number: u64,
    pub batch: Batch,
    /// One for each query.
    pub notes: Vec<QueryNote>,
}

pub struct QueryNote {
    /// The canonical hash of its query graph.
    pub class: u64,
    /// A hash of the query, for `query_digest`.
    pub digest: u64,
    /// A graph that entered the embedding index with this query. Store it, and give it back to `restore`.
    pub indexed_graph: Option<Vec<u8>>,
}

/// One engine identity's exploration. It is CPU-bound: give it a thread of its own.
pub struct Explorer {
    next_world: u64,
}

impl Explorer {
    pub fn new(_exploration: Exploration, _dataset: Arc<Dataset>, _dialect: Dialect) -> Explorer {
        Explorer { next_world: 0 }
    }

    /// Takes up a stored campaign.
    pub fn restore(&mut self, next_world: u64, _classes: &[u64], _indexed_graphs: &[Vec<u8>]) {
        self.next_world = next_world;
    }

    /// A new world with a few hundred queries. A prefix of the queries is a batch too.
    pub fn next_batch(&mut self) -> Generated {
        self.next_world += 1;
        Generated { world_number: self.next_world - 1, batch: Batch::default(), notes: Vec::new() }
    }

    /// Positions in `feedback` count from the first query of that world.
    pub fn learn(&mut self, _world_number: u64, _feedback: &Feedback) {}
}
