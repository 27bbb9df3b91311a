//! Picks a world's rows from a sample. Ten rows taken blindly would share no key, and every join would be one to one.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashSet;

use super::sample::{Layout, Sample};
use crate::fd::{Partition, Projection};
use crate::seed::Random;

/// How many rows are tried from each source, for each row picked.
const TRIES: usize = 3;

/// A foreign key, and how its distinct values should grow as rows are picked.
struct Quota<'a> {
    key: &'a [&'a Partition],
    /// Distinct values wanted for each row.
    share: f64,
    seen: FxHashSet<Projection<'a>>,
}

impl Quota<'_> {
    fn wants_repeat(&self, picked: usize) -> bool {
        self.seen.len() as f64 > self.share * (picked + 1) as f64
    }

    fn is_met_by(&self, row: u32, picked: usize) -> bool {
        self.seen.contains(&Projection { columns: self.key, row }) == self.wants_repeat(picked)
    }
}

/// `count` different rows, or all that there are.
pub(super) fn pick_rows(sample: &Sample, layout: &Layout, count: usize, random: &mut Random) -> Vec<u32> {
    let mut unpicked: Vec<u32> = (0..sample.row_count() as u32).collect();
    if count >= unpicked.len() {
        unpicked.shuffle(random);
        return unpicked;
    }
    let relations = &layout.decomposition.relations[1..];
    let partition = |&position: &usize| &sample.columns[layout.columns[position]].partition;
    let keys: Vec<Vec<&Partition>> = relations.iter().map(|part| part.key.iter().map(partition).collect()).collect();
    let mut quotas: Vec<Quota> = Vec::new();
    for (relation, key) in relations.iter().zip(&keys) {
        let referrer = relation.referenced_by.and_then(|referrer| referrer.checked_sub(1));
        let share = referrer.map_or(1.0, |referrer| quotas[referrer].share) * random.random_range(0.35..0.75);
        quotas.push(Quota { key, share: share.max(1.5 / count as f64), seen: FxHashSet::default() });
    }

    // Where each row stands in `unpicked`.
    let mut places: Vec<Option<u32>> = unpicked.iter().copied().map(Some).collect();
    let mut picked: Vec<u32> = Vec::with_capacity(count);
    let mut candidates: Vec<u32> = Vec::new();
    while picked.len() < count {
        candidates.clear();
        candidates.extend((0..TRIES).filter_map(|_| unpicked.choose(random)));
        for quota in quotas.iter().filter(|quota| quota.wants_repeat(picked.len())) {
            let mates = (0..TRIES).filter_map(|_| {
                let (column, &earlier) = (quota.key.choose(random)?, picked.choose(random)?);
                column.rows_with(column.code(earlier)).choose(random).copied()
            });
            candidates.extend(mates.filter(|&row| places[row as usize].is_some()));
        }
        let merit = |row: &u32| quotas.iter().filter(|quota| quota.is_met_by(*row, picked.len())).count();
        let row = candidates.iter().copied().max_by_key(merit).expect("some rows are unpicked");
        let place = places[row as usize].take().expect("candidates are unpicked");
        unpicked.swap_remove(place as usize);
        if let Some(&moved) = unpicked.get(place as usize) {
            places[moved as usize] = Some(place);
        }
        for quota in &mut quotas {
            quota.seen.insert(Projection { columns: quota.key, row });
        }
        picked.push(row);
    }
    picked.shuffle(random);
    picked
}
