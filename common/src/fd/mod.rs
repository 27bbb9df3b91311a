//! Discovery of minimal functional dependencies, with NULL equal to NULL.
//!
//! The search climbs the lattice of left sides level by level, as TANE does, and learns from pairs of rows, as
//! HyFD does. Two rows that break `X → A` agree on some set of columns. That *agree set* refutes every other
//! candidate inside it without a look at the data, and `X` is only worth extending by a column outside it.

mod column_set;
mod partition;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

pub use column_set::ColumnSet;
pub use partition::{Partition, Projection};

/// The budget of `discover_all`, counted so that a table is refused on every machine or on none.
const MOST_CANDIDATES_IN_A_LEVEL: usize = 500_000;
const MOST_STEPS: u64 = 2_000_000_000;
/// Looking a row up costs about as much as this many comparisons of column sets.
const STEPS_PER_ROW: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fd {
    pub lhs: ColumnSet,
    pub rhs: usize,
}

/// The search outgrew its budget. The number of minimal FDs can be exponential in the number of columns.
#[derive(Debug, PartialEq)]
pub struct TooManyCandidates;

/// The minimal FDs with at most `longest_lhs` columns on the left, shortest first.
pub fn discover(columns: &[&Partition], longest_lhs: usize) -> Vec<Fd> {
    let mut search = Search::new(columns);
    for length in 0..=longest_lhs {
        for (lhs, rhs) in search.next_level() {
            search.visit(lhs, rhs, length < longest_lhs);
        }
    }
    search.fds
}

/// All minimal FDs, shortest first.
pub fn discover_all(columns: &[&Partition]) -> Result<Vec<Fd>, TooManyCandidates> {
    let mut search = Search::new(columns);
    while !search.candidates.is_empty() {
        for (lhs, rhs) in search.next_level() {
            search.visit(lhs, rhs, true);
            if search.steps > MOST_STEPS || search.candidates.len() > MOST_CANDIDATES_IN_A_LEVEL {
                return Err(TooManyCandidates);
            }
        }
    }
    Ok(search.fds)
}

struct Search<'a> {
    columns: &'a [&'a Partition],
    all: ColumnSet,
    /// The next level: for each left side, the columns that it may determine.
    candidates: FxHashMap<ColumnSet, ColumnSet>,
    agree_sets: Vec<ColumnSet>,
    fds: Vec<Fd>,
    /// The left sides of `fds`, by right side.
    determinants: Vec<Vec<ColumnSet>>,
    steps: u64,
}

impl<'a> Search<'a> {
    fn new(columns: &'a [&'a Partition]) -> Search<'a> {
        let all = ColumnSet::first(columns.len());
        Search {
            columns,
            all,
            candidates: [(ColumnSet::EMPTY, all)].into_iter().collect(),
            agree_sets: Vec::new(),
            fds: Vec::new(),
            determinants: vec![Vec::new(); columns.len()],
            steps: 0,
        }
    }

    fn next_level(&mut self) -> Vec<(ColumnSet, ColumnSet)> {
        // The largest agree set that refutes a candidate leaves it the fewest extensions.
        self.agree_sets.sort_unstable_by_key(|&agree| (Reverse(agree.len()), agree));
        let mut level: Vec<_> = self.candidates.drain().collect();
        level.sort_unstable();
        level
    }

    fn visit(&mut self, lhs: ColumnSet, rhs: ColumnSet, extend: bool) {
        let mut open = rhs;
        let mut refuted = Vec::new();
        for column in rhs.iter() {
            self.steps += self.determinants[column].len() as u64;
            if self.determinants[column].iter().any(|shorter| shorter.is_subset(lhs)) {
                open = open - ColumnSet::of(column);
            }
        }
        for &agree in &self.agree_sets {
            if open.is_empty() {
                break;
            }
            self.steps += 1;
            if lhs.is_subset(agree) && !open.is_subset(agree) {
                refuted.push((agree, open - agree));
                open = open & agree;
            }
        }
        for agree in self.violations(lhs, open) {
            self.agree_sets.push(agree);
            refuted.push((agree, open - agree));
            open = open & agree;
        }
        for column in open.iter() {
            self.fds.push(Fd { lhs, rhs: column });
            self.determinants[column].push(lhs);
        }
        for (agree, broken) in refuted.into_iter().filter(|_| extend) {
            for added in (self.all - agree).iter().map(ColumnSet::of).filter(|&added| added != broken) {
                let entry = self.candidates.entry(lhs | added).or_default();
                *entry = *entry | (broken - added);
            }
        }
    }

    /// Agree sets that between them refute every column of `open` that `lhs` does not determine.
    fn violations(&mut self, lhs: ColumnSet, mut open: ColumnSet) -> Vec<ColumnSet> {
        let mut found = Vec::new();
        if open.is_empty() {
            return found;
        }
        let columns = self.columns;
        let left: Vec<&Partition> = lhs.iter().map(|column| columns[column]).collect();
        let rows: Box<dyn Iterator<Item = u32>> = match left.iter().max_by_key(|column| column.code_count()) {
            Some(finest) => Box::new(finest.clusters().flatten().copied()),
            None => Box::new(0..columns[0].row_count() as u32),
        };
        let mut first_rows: FxHashSet<Projection> = FxHashSet::default();
        for row in rows {
            self.steps += STEPS_PER_ROW;
            let projection = Projection { columns: &left, row };
            let Some(first) = first_rows.get(&projection) else {
                first_rows.insert(projection);
                continue;
            };
            let agrees = |column: &usize| columns[*column].code(row) == columns[*column].code(first.row);
            if !open.iter().all(|column| agrees(&column)) {
                let agree: ColumnSet = self.all.iter().filter(agrees).collect();
                found.push(agree);
                open = open & agree;
                if open.is_empty() {
                    break;
                }
            }
        }
        found
    }
}
