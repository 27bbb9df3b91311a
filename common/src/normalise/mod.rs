//! Schema normalisation: splits a wide table along its best FDs until no convincing one violates 3NF.

mod rank;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

use crate::fd::{self, ColumnSet, Fd, Partition, Projection};
use crate::wide::{Decomposition, Relation};
use rank::Candidate;

/// Longer left sides are nearly always accidents.
const LONGEST_FOREIGN_KEY: usize = 2;
const LONGEST_ROOT_KEY: usize = 3;
/// The root's key is sought among this many columns.
const ROOT_KEY_COLUMNS: usize = 8;

/// A column of the wide table.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub partition: &'a Partition,
    /// Of two columns that identify the same thing, the narrower becomes the key.
    pub key_width: usize,
}

impl Attribute<'_> {
    /// The width of prose and of measurements, which are keys only when nothing else is.
    pub const AWKWARD_WIDTH: usize = 40;

    fn is_awkward_key(&self) -> bool {
        self.key_width >= Self::AWKWARD_WIDTH
    }
}

/// Discovers the FDs of at most `ColumnSet::CAPACITY` columns and splits them into two relations or more.
pub fn decompose(attributes: &[Attribute], most_relations: usize) -> Decomposition {
    let partitions: Vec<&Partition> = attributes.iter().map(|attribute| attribute.partition).collect();
    let root = Part { columns: ColumnSet::first(attributes.len()), key: ColumnSet::EMPTY, referenced_by: None };
    let mut tree = Tree {
        attributes,
        rows: (0..partitions[0].row_count() as u32).collect(),
        fds: fd::discover(&partitions, LONGEST_FOREIGN_KEY),
        parts: vec![root],
    };
    let mut next = 0;
    while next < tree.parts.len() {
        tree.split(next, most_relations);
        next += 1;
    }
    if tree.parts.len() == 1 {
        tree.add_value_lists();
    }
    tree.parts[0].key = tree.root_key().unwrap_or_default();
    let mut decomposition = Decomposition::default();
    tree.list(0, None, &mut decomposition.relations);
    decomposition
}

struct Tree<'a> {
    attributes: &'a [Attribute<'a>],
    rows: Vec<u32>,
    fds: Vec<Fd>,
    parts: Vec<Part>,
}

#[derive(Clone, Copy)]
struct Part {
    columns: ColumnSet,
    key: ColumnSet,
    referenced_by: Option<usize>,
}

impl Tree<'_> {
    fn split(&mut self, at: usize, most_relations: usize) {
        let Part { columns, key, referenced_by } = self.parts[at];
        let rows = match referenced_by {
            None => self.rows.clone(),
            Some(_) => rank::groups(self.attributes, key, &self.rows).iter().map(|group| group.first_row).collect(),
        };
        let candidates = rank::candidates(self.attributes, &self.fds, columns, &rows);
        while self.parts.len() < most_relations {
            let ranked = candidates.iter().filter(|candidate| candidate.key.is_subset(self.parts[at].columns));
            let ranked = ranked.filter_map(|candidate| {
                let moved = self.movable(at, candidate);
                Some((candidate.rank(moved)?, candidate.key, moved))
            });
            let Some((_, key, moved)) = ranked.min() else { return };
            let new = self.parts.len();
            for part in &mut self.parts {
                if part.referenced_by == Some(at) && !(part.key & moved).is_empty() {
                    part.referenced_by = Some(new);
                }
            }
            self.parts[at].columns = self.parts[at].columns - moved;
            self.parts.push(Part { columns: key | moved, key, referenced_by: Some(at) });
        }
    }

    /// The dependents that can leave a relation without tearing its key or one of its foreign keys apart.
    fn movable(&self, at: usize, candidate: &Candidate) -> ColumnSet {
        let mut moved = (candidate.dependents() & self.parts[at].columns) - self.parts[at].key;
        let foreign_keys = || self.parts.iter().filter(|part| part.referenced_by == Some(at)).map(|part| part.key);
        while let Some(torn) =
            foreign_keys().find(|&key| !(key & moved).is_empty() && !key.is_subset(candidate.key | moved))
        {
            moved = moved - torn;
        }
        moved
    }

    /// With no useful FD there would be nothing to join. The distinct values of a column are a relation too.
    fn add_value_lists(&mut self) {
        let mut columns: Vec<usize> = (0..self.attributes.len()).collect();
        columns.sort_by_cached_key(|&column| {
            let distinct = rank::groups(self.attributes, ColumnSet::of(column), &self.rows).len();
            (distinct == 0, distinct == 1 || distinct == self.rows.len(), self.attributes[column].is_awkward_key())
        });
        let lists = columns.into_iter().take(2).map(ColumnSet::of);
        self.parts.extend(lists.map(|key| Part { columns: key, key, referenced_by: Some(0) }));
    }

    /// The fewest columns of the root that are never NULL and tell all its rows apart.
    fn root_key(&self) -> Option<ColumnSet> {
        let suits = |column: &usize| {
            let attribute = &self.attributes[*column];
            !attribute.is_awkward_key() && attribute.partition.rows_with(Partition::NULL).is_empty()
        };
        let suitable: Vec<usize> = self.parts[0].columns.iter().filter(suits).take(ROOT_KEY_COLUMNS).collect();
        let mut masks: Vec<u32> = (1..1 << suitable.len()).collect();
        masks.retain(|mask| mask.count_ones() as usize <= LONGEST_ROOT_KEY);
        masks.sort_by_key(|mask| mask.count_ones());
        let key = |mask: u32| (0..suitable.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| suitable[bit]).collect();
        masks.into_iter().map(key).find(|key: &ColumnSet| {
            let columns: Vec<&Partition> = key.iter().map(|column| self.attributes[column].partition).collect();
            let mut seen = FxHashSet::default();
            self.rows.iter().all(|&row| seen.insert(Projection { columns: &columns, row }))
        })
    }

    /// Appends a relation and then those that it refers to.
    fn list(&self, at: usize, referenced_by: Option<usize>, relations: &mut Vec<Relation>) {
        let Part { columns, key, .. } = self.parts[at];
        let position = relations.len();
        let columns = key.iter().chain((columns - key).iter()).collect();
        relations.push(Relation { columns, key: key.iter().collect(), referenced_by });
        let mut referenced: Vec<usize> = (0..self.parts.len()).collect();
        referenced.retain(|&part| self.parts[part].referenced_by == Some(at));
        referenced.sort_by_key(|&part| self.parts[part].key);
        referenced.into_iter().for_each(|part| self.list(part, Some(position), relations));
    }
}
