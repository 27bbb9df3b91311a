//! The graph index, and the paper's coverage: how like its nearest explored graphs a query graph is.
//!
//! A search or an insertion costs as much as generating several queries. So each distinct graph is indexed once
//! and counted after that, answers are cached, and both operations are rationed by the query.

use hnsw_rs::prelude::{Distance, Hnsw};
use ndarray::ArrayView1;
use rustc_hash::FxHashMap;

use super::embedding::{DIMENSIONS, canonical_hash, embed};
use super::query_graph::{Detail, QueryGraph};

/// The paper's k.
const NEIGHBOURS: usize = 8;
const MOST_POINTS: usize = 20_000;
const MOST_CACHED: usize = 400_000;
const QUERIES_PER_SEARCH: u32 = 8;
const QUERIES_PER_INSERTION: u32 = 24;

/// The cosine distance of unit vectors, clamped because rounding can take it below zero.
struct UnitCosine;

impl Distance<f32> for UnitCosine {
    fn eval(&self, a: &[f32], b: &[f32]) -> f32 {
        (1.0 - ArrayView1::from(a).dot(&ArrayView1::from(b))).max(0.0)
    }
}

#[derive(Default)]
struct Entry {
    visits: usize,
    indexed: bool,
    /// The mean similarity of its neighbours, and the size of the index when they were found.
    neighbourhood: Option<(f32, usize)>,
}

pub struct GraphIndex {
    hnsw: Hnsw<'static, f32, UnitCosine>,
    points: usize,
    entries: FxHashMap<u64, Entry>,
    search_credit: u32,
    insertion_credit: u32,
}

impl GraphIndex {
    pub fn new() -> GraphIndex {
        GraphIndex {
            hnsw: Hnsw::new(8, MOST_POINTS, 16, 24, UnitCosine),
            points: 0,
            entries: FxHashMap::default(),
            // The first graphs are the small ones, which every walk passes through.
            search_credit: 200 * QUERIES_PER_SEARCH,
            insertion_credit: 200 * QUERIES_PER_INSERTION,
        }
    }

    /// From 0 to 1. Earlier visits to the graph itself are its nearest neighbours. With no search to spare, the
    /// others are taken to be as near as `guess`.
    pub fn coverage(&mut self, graph: &QueryGraph, guess: f32) -> f32 {
        let hash = canonical_hash(graph, Detail::Coarse);
        let (visits, mut neighbourhood) = self.entries.get(&hash).map_or((0, None), |e| (e.visits, e.neighbourhood));
        if visits >= NEIGHBOURS {
            return 1.0;
        }
        let is_stale = neighbourhood.is_none_or(|(_, points)| self.points > 2 * points);
        if is_stale && self.points > 0 && self.search_credit >= QUERIES_PER_SEARCH {
            self.search_credit -= QUERIES_PER_SEARCH;
            let neighbours = self.hnsw.search(&embed(graph).to_vec(), NEIGHBOURS, NEIGHBOURS + 4);
            let similarity = neighbours.iter().map(|neighbour| (1.0 - neighbour.distance).max(0.0)).sum::<f32>();
            neighbourhood = Some((similarity / NEIGHBOURS as f32, self.points));
            self.entries.entry(hash).or_default().neighbourhood = neighbourhood;
        }
        let own = visits as f32 / NEIGHBOURS as f32;
        own + (1.0 - own) * neighbourhood.map_or(guess, |(similarity, _)| similarity)
    }

    /// Counts a query's graph as explored. If it entered the index, returns what `restore` needs.
    pub fn visit(&mut self, graph: &QueryGraph) -> Option<Vec<u8>> {
        self.search_credit = self.search_credit.saturating_add(1);
        self.insertion_credit = self.insertion_credit.saturating_add(1);
        if self.entries.len() > MOST_CACHED {
            self.entries.retain(|_, entry| entry.indexed);
        }
        let hash = canonical_hash(graph, Detail::Coarse);
        let entry = self.entries.entry(hash).or_default();
        entry.visits += 1;
        if entry.indexed || self.points >= MOST_POINTS || self.insertion_credit < QUERIES_PER_INSERTION {
            return None;
        }
        self.insertion_credit -= QUERIES_PER_INSERTION;
        let vector = embed(graph).to_vec();
        self.insert(hash, &vector);
        Some(hash.to_le_bytes().into_iter().chain(vector.iter().flat_map(|part| part.to_le_bytes())).collect())
    }

    /// Ignores a graph stored with another kind of embedding: the index only steers.
    pub fn restore(&mut self, stored: &[u8]) {
        if let Some((hash, vector)) = stored.split_first_chunk().filter(|(_, vector)| vector.len() == 4 * DIMENSIONS) {
            let vector: Vec<f32> = vector.as_chunks().0.iter().map(|part| f32::from_le_bytes(*part)).collect();
            if vector.iter().all(|part| part.is_finite()) {
                self.insert(u64::from_le_bytes(*hash), &vector);
            }
        }
    }

    fn insert(&mut self, hash: u64, vector: &[f32]) {
        self.hnsw.insert((vector, self.points));
        self.points += 1;
        let entry = self.entries.entry(hash).or_default();
        (entry.indexed, entry.visits) = (true, entry.visits.max(1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kqe::labels::*;
    use crate::kqe::query_graph::{Edge, Target};

    fn chain(kinds: &[Kind]) -> QueryGraph {
        let target = Target { table: 0, key: None, shape: Shape::Table, spelled: Spelled::Inline };
        let mut graph = QueryGraph::new(target);
        for (from, &kind) in kinds.iter().enumerate() {
            graph.push(from, Edge::Join { target, kind, link: Some(Link::Key), nesting: Nesting::Chain });
        }
        graph
    }

    #[test]
    fn coverage_falls_with_distance_from_what_was_explored_even_after_a_restore() {
        let explored = chain(&[Kind::Left, Kind::Left, Kind::Inner]);
        let (near, far) = (chain(&[Kind::Left, Kind::Left, Kind::Semi]), chain(&[Kind::Anti]));
        let (mut index, mut restored) = (GraphIndex::new(), GraphIndex::new());
        restored.restore(&index.visit(&explored).unwrap());
        for mut index in [index, restored] {
            let [explored, near, far] = [&explored, &near, &far].map(|graph| index.coverage(graph, 0.0));
            assert!(explored > near && near > far, "{explored} {near} {far}");
        }
    }
}
