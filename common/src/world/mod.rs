//! A world: a noisy 3NF database, and the lineage that says which of its rows join.
//!
//! A wide table is split along its decomposition (`split`), each column gets an SQL type (`column_types`), noise
//! is written into the wide table and the RowID map (`noise`), the tables are projected out of the two, and they
//! get whatever indexes and constraints their rows allow (`constraints`), and some get rarer kinds of index
//! and storage (`physical`).
//!
//! A user's own tables come split already, and are only fitted to the engine and given noise (`own`, `fit`).

mod boundary;
mod column_types;
mod constraints;
mod fit;
mod noise;
mod opaque;
mod own;
mod physical;
mod split;
#[cfg(test)]
mod tests;

use roaring::RoaringBitmap;
use serde::{Deserialize, Serialize};

use crate::database::Database;
use crate::dataset::Dataset;
use crate::dialect::Dialect;
use crate::function::Repertoire;
use crate::seed::Random;

pub use boundary::{boundary_value, near_miss};
use split::Split;

/// What kind of world to build.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// Of the wide table, before noise.
    pub rows: usize,
    /// The paper's ε: the share of each key and foreign key that is corrupted. At 0 there is no noise at all.
    pub noise: f64,
    /// Beyond the paper: keys whose two sides differ in kind, near misses, duplicates, and emptied tables.
    pub extended: bool,
}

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

impl World {
    pub fn build(dialect: &Dialect, dataset: &Dataset, recipe: Recipe, random: &mut Random) -> World {
        World::with_repertoire(dialect, dataset, &Repertoire::default(), recipe, random)
    }

    /// Some such worlds have types and index keys that the engine lends.
    pub fn with_repertoire(
        dialect: &Dialect,
        dataset: &Dataset,
        repertoire: &Repertoire,
        recipe: Recipe,
        random: &mut Random,
    ) -> World {
        if let Some(tables) = dataset.own_tables() {
            return own::build(dialect, tables, recipe, random);
        }
        let mut world = noisy_split(dialect, dataset, recipe, random).into_world();
        opaque::retype(dialect, &mut world, repertoire, recipe, random);
        constraints::declare(dialect, &mut world, random);
        opaque::collate_indexes(dialect, &mut world, repertoire, random);
        if recipe.extended {
            physical::declare(dialect, &mut world.database, random);
        }
        world
    }
}

fn noisy_split(dialect: &Dialect, dataset: &Dataset, recipe: Recipe, random: &mut Random) -> Split {
    let (wide, decomposition) = dataset.draw(random, recipe.rows);
    let mut split = Split::new(wide, &decomposition, random);
    column_types::choose(dialect, &mut split, recipe.extended, random);
    noise::inject(dialect, &mut split, recipe, random);
    split
}
