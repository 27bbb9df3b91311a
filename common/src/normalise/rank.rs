//! Tells dependencies that describe the data from those that hold by accident.
//!
//! The evidence for `X → A` is how unlikely it is to hold if `A` were shuffled: each row that repeats a value of
//! `X` had to draw the same `A` again. A nearly unique `X` or a nearly constant `A` gives next to none. For a
//! composite `X`, `A` is shuffled only among rows that agree on a part of `X`, so that a column which merely mends
//! the few exceptions to a shorter FD earns little.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Attribute;
use crate::fd::{ColumnSet, Fd, Partition, Projection};

/// For a one-column key: the share of rows that must repeat it, and the bits of evidence needed.
const SIMPLE_KEY: (f64, usize) = (0.1, 8);
/// There are many more pairs of columns, so more of them succeed by chance.
const COMPOSITE_KEY: (f64, usize) = (0.4, 24);

/// A key that a relation could be split on.
pub(super) struct Candidate {
    pub key: ColumnSet,
    /// Each column that the key determines, with its evidence in bits.
    evidence: Vec<(usize, usize)>,
    bits_needed: usize,
    awkward: bool,
    width: usize,
}

impl Candidate {
    pub fn dependents(&self) -> ColumnSet {
        self.evidence.iter().map(|&(column, _)| column).collect()
    }

    /// The lower the better; `None` if moving `dependents` to this key could well be an accident.
    pub fn rank(&self, dependents: ColumnSet) -> Option<impl Ord + use<>> {
        let bits: usize = self.evidence.iter().filter(|(column, _)| dependents.contains(*column)).map(|e| e.1).sum();
        (bits >= self.bits_needed).then_some((self.awkward, self.key.len(), Reverse(bits), self.width, self.key))
    }
}

/// The candidates inside a relation, judged on its own `rows`: its repeats in the wide table prove nothing more.
pub(super) fn candidates(attributes: &[Attribute], fds: &[Fd], columns: ColumnSet, rows: &[u32]) -> Vec<Candidate> {
    let mut dependents: BTreeMap<ColumnSet, Vec<usize>> = BTreeMap::new();
    for fd in fds.iter().filter(|fd| !fd.lhs.is_empty() && fd.lhs.is_subset(columns) && columns.contains(fd.rhs)) {
        dependents.entry(fd.lhs).or_default().push(fd.rhs);
    }
    let mut frequencies = Frequencies { attributes, rows, known: FxHashMap::default() };
    let judge = |(key, dependents): (ColumnSet, Vec<usize>)| {
        let groups = groups(attributes, key, rows);
        let keyed_rows: usize = groups.iter().map(|group| group.size).sum();
        let (share_needed, bits_needed) = if key.len() == 1 { SIMPLE_KEY } else { COMPOSITE_KEY };
        if groups.len() < 2 || ((keyed_rows - groups.len()) as f64) < share_needed * keyed_rows as f64 {
            return None;
        }
        let weigh = |column: usize| {
            let bits_without = |part: usize| frequencies.bits_of_repeats(&groups, key - ColumnSet::of(part), column);
            (column, key.iter().map(bits_without).min().unwrap_or(0))
        };
        Some(Candidate {
            key,
            evidence: dependents.into_iter().map(weigh).collect(),
            // A handful of rows cannot give much evidence for anything.
            bits_needed: bits_needed.min(key.len() * rows.len() / 2).max(1),
            awkward: key.iter().any(|column| attributes[column].is_awkward_key()),
            width: key.iter().map(|column| attributes[column].key_width).sum(),
        })
    };
    dependents.into_iter().filter_map(judge).collect()
}

pub(super) struct Group {
    pub first_row: u32,
    size: usize,
}

/// The distinct values of `key` in `rows`, but for those with a NULL, which identify nothing.
pub(super) fn groups(attributes: &[Attribute], key: ColumnSet, rows: &[u32]) -> Vec<Group> {
    let columns: Vec<&Partition> = key.iter().map(|column| attributes[column].partition).collect();
    let mut positions: FxHashMap<Projection, usize> = FxHashMap::default();
    let mut groups = Vec::new();
    for projection in rows.iter().map(|&row| Projection { columns: &columns, row }).filter(|key| !key.has_null()) {
        let position = *positions.entry(projection).or_insert_with(|| {
            groups.push(Group { first_row: projection.row, size: 0 });
            groups.len() - 1
        });
        groups[position].size += 1;
    }
    groups
}

/// How many of a relation's rows each of them agrees with, on the sets of columns asked about so far.
struct Frequencies<'a> {
    attributes: &'a [Attribute<'a>],
    rows: &'a [u32],
    known: FxHashMap<ColumnSet, Vec<u32>>,
}

impl Frequencies<'_> {
    /// How surprising it is that each group keeps to one value of `column`, to someone who knows `given`.
    fn bits_of_repeats(&mut self, groups: &[Group], given: ColumnSet, column: usize) -> usize {
        let both = given | ColumnSet::of(column);
        self.count(given);
        self.count(both);
        let (possible, matching) = (&self.known[&given], &self.known[&both]);
        let bits = |&Group { first_row, size }: &Group| {
            let odds = f64::from(possible[first_row as usize]) / f64::from(matching[first_row as usize]);
            (size - 1) as f64 * odds.log2()
        };
        groups.iter().filter(|group| group.size > 1).map(bits).sum::<f64>().round() as usize
    }

    fn count(&mut self, set: ColumnSet) {
        self.known.entry(set).or_insert_with(|| {
            let columns: Vec<&Partition> = set.iter().map(|column| self.attributes[column].partition).collect();
            let projections = || self.rows.iter().map(|&row| Projection { columns: &columns, row });
            let mut counts: FxHashMap<Projection, u32> = FxHashMap::default();
            projections().for_each(|projection| *counts.entry(projection).or_default() += 1);
            let mut by_row = vec![0; self.attributes[0].partition.row_count()];
            projections().for_each(|projection| by_row[projection.row as usize] = counts[&projection]);
            by_row
        });
    }
}
