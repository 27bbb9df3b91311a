//! Picks a world's columns from a sample. Sixteen taken blindly from hundreds would have nothing to do with each other.

use std::sync::OnceLock;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::sample::{Layout, Sample};
use super::{MOST_WORLD_COLUMNS, MOST_WORLD_RELATIONS};
use crate::fd::{ColumnSet, Partition};
use crate::seed::{self, Random};
use crate::wide::Relation;

/// Worlds share this many choices of columns, so that discovery does not run for each.
const LAYOUTS: usize = 512;

/// A sample that lasts for a whole campaign, and the choices of columns made from it so far.
pub(super) struct Layouts {
    pub sample: Sample,
    seed: u64,
    families: Vec<Family>,
    /// The columns that hold more than NULL.
    filled: Vec<usize>,
    made: Vec<OnceLock<Layout>>,
}

/// A key and columns that it determines.
struct Family {
    key: Vec<usize>,
    dependents: Vec<usize>,
}

impl Layouts {
    pub fn new(sample: Sample, seed: u64) -> Layouts {
        let filled = (0..sample.columns.len()).filter(|&column| sample.columns[column].values.len() > 1).collect();
        let families = if sample.columns.len() <= ColumnSet::CAPACITY {
            let family = |Relation { mut columns, key, .. }| Family { dependents: columns.split_off(key.len()), key };
            sample.lay_out_all(usize::MAX).decomposition.relations.into_iter().skip(1).map(family).collect()
        } else {
            single_key_families(&sample)
        };
        Layouts { sample, seed, families, filled, made: (0..LAYOUTS).map(|_| OnceLock::new()).collect() }
    }

    pub fn choose(&self, random: &mut Random) -> &Layout {
        let number = random.random_range(0..LAYOUTS);
        self.made[number].get_or_init(|| {
            let columns = self.related_columns(&mut seed::derive(self.seed, "layout", number as u64));
            self.sample.lay_out(columns, MOST_WORLD_RELATIONS)
        })
    }

    fn related_columns(&self, random: &mut Random) -> Vec<usize> {
        let mut columns: Vec<usize> = Vec::new();
        let loose = random.random_range(2..=4);
        let wanted = random.random_range(2..MOST_WORLD_RELATIONS);
        let mut families: Vec<&Family> = self.families.sample(random, wanted).collect();
        while let Some(family) = families.pop() {
            let count = random.random_range(1..=2);
            let mut added: Vec<usize> = family.dependents.sample(random, count).copied().collect();
            // A dependent that is a key in its turn makes a chain.
            let continues = |next: &&Family| next.key.iter().all(|column| family.dependents.contains(column));
            let nexts: Vec<&Family> = self.families.iter().filter(continues).collect();
            let next = nexts.choose(random).filter(|_| random.random_bool(0.6));
            added.extend(&family.key);
            added.retain(|column| !columns.contains(column));
            if columns.len() + added.len() + loose <= MOST_WORLD_COLUMNS {
                columns.extend(added);
                families.extend(next);
            }
        }
        let others: Vec<usize> = self.filled.iter().copied().filter(|column| !columns.contains(column)).collect();
        columns.extend(others.sample(random, if columns.is_empty() { 2 * loose } else { loose }));
        columns.sort_unstable();
        columns
    }
}

/// Among hundreds of columns only one-column keys are sought: pairs would take too long.
fn single_key_families(sample: &Sample) -> Vec<Family> {
    let rows = sample.row_count();
    let partition = |column: usize| &sample.columns[column].partition;
    // Anything determines a nearly constant column, and a nearly unique one determines anything.
    let varies = |column: &usize| partition(*column).clusters().all(|equal| equal.len() * 20 <= rows * 19);
    let repeats = |column: &usize| {
        let keyed_rows = rows - partition(*column).rows_with(Partition::NULL).len();
        partition(*column).code_count() * 10 <= keyed_rows * 9
    };
    let varied: Vec<usize> = (0..sample.columns.len()).filter(varies).collect();
    let family = |key: usize| {
        let depends = |column: &usize| *column != key && partition(key).determines(partition(*column));
        Family { key: vec![key], dependents: varied.iter().copied().filter(depends).collect() }
    };
    varied.iter().copied().filter(repeats).map(family).filter(|family| !family.dependents.is_empty()).collect()
}
