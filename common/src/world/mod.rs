//! A world: a noisy 3NF database, and the lineage that says which of its rows join.

use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use crate::database::Database;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct World {
    pub database: Database,
    pub edges: Vec<Edge>,
    pub row_id_map: RowIdMap,
}

/// A key and its foreign key: an edge of the schema graph.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub child: usize,
    pub child_columns: Vec<usize>,
    pub parent: usize,
    pub parent_columns: Vec<usize>,
    /// Whether two rows have equal keys exactly when they share a wide row. If not, values decide.
    pub follows_lineage: bool,
}

/// Which row of each table every wide row was split into.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RowIdMap {
    /// By table, then by wide row.
    pub rows: Vec<Vec<Option<u32>>>,
    /// The join bitmap index: by table, the wide rows that have a row in it.
    pub bitmaps: Vec<RoaringBitmap>,
}
