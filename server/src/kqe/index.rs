//! The embedding index: what has been tried, what came of it, and so what a candidate promises.
//!
//! A query's embedding is its set of facets. Coverage is counted by facet. The queries whose plans were read are also
//! points in an HNSW graph, each with its plans' fragments, so that a candidate's neighbours predict its own.

use hnsw_rs::prelude::{Distance, Hnsw};
use ndarray::{Array1, ArrayView1};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use tqs_common::seed;
use tqs_common::work::{Fragment, Observation};

use super::facets::Facet;

const DIMENSIONS: usize = 64;
/// The paper's k.
const NEIGHBOURS: usize = 4;
const MOST_POINTS: usize = 20_000;
const MOST_FRAGMENTS: usize = 100_000;
/// Facets share this many counters, which keeps memory flat.
const SLOTS: usize = 1 << 18;
const LEARNING_RATE: f32 = 0.008;
/// A large query has more facets by size alone, and is slower. Its score is divided by their number to this power.
const SIZE_PENALTY: f32 = 0.6;
/// A facet is judged by its findings, repeats or refusals only once it has about this many.
const DOUBT: f32 = 3.0;
/// While at least this share of the queries have a new facet, another query brings more than another plan does.
const FRESH: f32 = 0.12;
const EXECUTIONS: [f32; 2] = [4.0, 10.0];
/// About as many queries as `freshness` looks back on.
const RECENT: f32 = 1000.0;
/// Begins a stored point. Those of other forms are ignored, since the index only steers.
const MARK: &[u8] = b"facets 1";

/// The cosine distance of unit vectors, clamped because rounding can take it below zero.
struct UnitCosine;

impl Distance<f32> for UnitCosine {
    fn eval(&self, a: &[f32], b: &[f32]) -> f32 {
        (1.0 - ArrayView1::from(a).dot(&ArrayView1::from(b))).max(0.0)
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    visits: u32,
    /// Its term in the log odds that a query has rows.
    has_rows: f32,
    /// The share of its recent queries that were refused, and how many those are.
    refused: f32,
    judged: u8,
    findings: u16,
    repeats: u16,
}

#[derive(Serialize, Deserialize)]
struct Point {
    facets: Vec<Facet>,
    fragments: Vec<Fragment>,
}

pub struct Index {
    slots: Vec<Slot>,
    /// Of all queries.
    total: Slot,
    /// The share of recent queries that had a new facet.
    freshness: f32,
    hnsw: Hnsw<'static, f32, UnitCosine>,
    /// By point.
    fragments: Vec<Vec<Fragment>>,
    /// Digests of the points' facets: equal vectors spoil the graph.
    embedded: FxHashSet<u64>,
    /// How many queries have had each fragment.
    sightings: FxHashMap<Fragment, u32>,
    unstored: Vec<Vec<u8>>,
}

impl Index {
    pub fn new() -> Index {
        let (total, fragments, embedded, sightings, unstored) = Default::default();
        let hnsw = Hnsw::new(8, MOST_POINTS, 16, 24, UnitCosine);
        Index {
            slots: vec![Slot::default(); SLOTS],
            total,
            freshness: 1.0,
            hnsw,
            fragments,
            embedded,
            sightings,
            unstored,
        }
    }

    fn slot(&self, facet: Facet) -> Slot {
        self.slots[facet as usize % SLOTS]
    }

    /// The root of the paper's weight, 1 / (coverage + 1), summed over the facets.
    pub fn strangeness(&self, facets: &[Facet]) -> f32 {
        let weights = facets.iter().map(|facet| 1.0 / (self.slot(*facet).visits as f32 + 1.0).sqrt());
        weights.sum::<f32>() / (facets.len() as f32).powf(SIZE_PENALTY)
    }

    /// A query that is refused, or has no rows, shows few faults however strange it is.
    pub fn novelty(&self, facets: &[Facet]) -> f32 {
        self.strangeness(facets) * (self.chance_of_rows(facets) * self.chance_of_acceptance(facets)).powi(5)
    }

    fn chance_of_rows(&self, facets: &[Facet]) -> f32 {
        let odds = 1.0 + facets.iter().map(|facet| self.slot(*facet).has_rows).sum::<f32>();
        1.0 / (1.0 + (-odds).exp())
    }

    /// One facet is enough for a refusal.
    fn chance_of_acceptance(&self, facets: &[Facet]) -> f32 {
        1.0 - facets.iter().map(|facet| self.slot(*facet).refused).fold(0.0, f32::max)
    }

    /// How rare the plans of its nearest neighbours are, from 0 to 1.
    pub fn rarity_nearby(&self, facets: &[Facet]) -> f32 {
        if self.fragments.is_empty() {
            return 0.0;
        }
        let neighbours = self.hnsw.search(&embed(facets), NEIGHBOURS, NEIGHBOURS + 4);
        let rarity = |point: usize| {
            let rarest = self.fragments[point].iter().filter_map(|it| self.sightings.get(it)).min();
            1.0 / (*rarest.unwrap_or(&1) as f32).sqrt()
        };
        neighbours.iter().map(|neighbour| rarity(neighbour.d_id)).sum::<f32>() / neighbours.len().max(1) as f32
    }

    /// Above 1 where its facets have brought more than their share of new findings, and below where only repeats.
    pub fn suspicion(&self, facets: &[Facet]) -> f32 {
        if self.total.findings == 0 {
            return 1.0;
        }
        let evidence = |slot: Slot| {
            let share = slot.visits as f32 / self.total.visits.max(1) as f32;
            let lift = |own: u16, all: u16| ((f32::from(own) + DOUBT) / (share * f32::from(all) + DOUBT)).ln();
            lift(slot.findings, self.total.findings) - 0.5 * lift(slot.repeats, self.total.repeats).max(0.0)
        };
        (facets.iter().map(|facet| evidence(self.slot(*facet))).sum::<f32>() / (facets.len().max(1) as f32).sqrt())
            .exp()
    }

    /// Few while queries keep bringing new facets, and more as they stop.
    pub fn executions_per_query(&self) -> u8 {
        let [fewest, most] = EXECUTIONS;
        (most - (most - fewest) * (self.freshness / FRESH).min(1.0)).round() as u8
    }

    fn count(&mut self, facets: &[Facet], add: impl Fn(&mut Slot)) {
        add(&mut self.total);
        facets.iter().for_each(|facet| add(&mut self.slots[*facet as usize % SLOTS]));
    }

    pub fn visit(&mut self, facets: &[Facet]) {
        let is_new = facets.iter().any(|facet| self.slot(*facet).visits == 0);
        self.freshness += (f32::from(is_new) - self.freshness) / RECENT;
        self.count(facets, |slot| slot.visits = slot.visits.saturating_add(1));
        if is_new {
            self.store(&Point { facets: facets.into(), fragments: Vec::new() });
        }
    }

    pub fn visit_world(&mut self, facets: &[Facet]) {
        for facet in facets {
            let slot = &mut self.slots[*facet as usize % SLOTS];
            slot.visits = slot.visits.saturating_add(1);
        }
    }

    pub fn note_finding(&mut self, facets: &[Facet]) {
        self.count(facets, |slot| slot.findings = slot.findings.saturating_add(1));
    }

    pub fn note_repeat(&mut self, facets: &[Facet]) {
        self.count(facets, |slot| slot.repeats = slot.repeats.saturating_add(1));
    }

    fn store(&mut self, point: &Point) {
        self.unstored.extend(postcard::to_extend(point, MARK.to_vec()));
    }

    /// Returns whether the query's plans had a fragment that no worker had seen.
    pub fn learn(&mut self, facets: &[Facet], observation: &Observation) -> bool {
        let error = f32::from(observation.has_rows) - self.chance_of_rows(facets);
        self.count(facets, |slot| {
            slot.has_rows += LEARNING_RATE * error;
            slot.judged = slot.judged.saturating_add(1);
            slot.refused += (f32::from(observation.is_refused) - slot.refused) / (f32::from(slot.judged) + DOUBT);
        });
        if observation.fragments.is_empty() {
            return false;
        }
        let point = Point { facets: facets.into(), fragments: observation.fragments.clone() };
        let is_new = point.fragments.iter().any(|fragment| !self.sightings.contains_key(fragment));
        // The second half of the room is kept for queries that bring news.
        if self.insert(&point, if is_new { MOST_POINTS } else { MOST_POINTS / 2 }) {
            self.store(&point);
        }
        is_new
    }

    /// A point that is new since it was last asked, for `restore`.
    pub fn take_unstored(&mut self) -> Option<Vec<u8>> {
        self.unstored.pop()
    }

    pub fn restore(&mut self, stored: &[u8]) {
        if let Some(point) = stored.strip_prefix(MARK).and_then(|bytes| postcard::from_bytes::<Point>(bytes).ok()) {
            self.count(&point.facets, |slot| slot.visits = slot.visits.saturating_add(1));
            if !point.fragments.is_empty() {
                self.insert(&point, MOST_POINTS);
            }
        }
    }

    fn insert(&mut self, point: &Point, room: usize) -> bool {
        for &fragment in &point.fragments {
            if self.sightings.len() < MOST_FRAGMENTS || self.sightings.contains_key(&fragment) {
                let count = self.sightings.entry(fragment).or_default();
                *count = count.saturating_add(1);
            }
        }
        let is_added = self.fragments.len() < room && self.embedded.insert(seed::digest(&point.facets));
        if is_added {
            self.hnsw.insert((&embed(&point.facets), self.fragments.len()));
            self.fragments.push(point.fragments.clone());
        }
        is_added
    }
}

/// A unit vector, in which each facet has a dimension and a sign by its hash.
fn embed(facets: &[Facet]) -> Vec<f32> {
    let mut vector = Array1::<f32>::zeros(DIMENSIONS);
    facets.iter().for_each(|facet| vector[*facet as usize % DIMENSIONS] += if facet >> 31 == 0 { 1.0 } else { -1.0 });
    let length = vector.dot(&vector).sqrt();
    (vector / length.max(f32::EPSILON)).to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seen(has_rows: bool, fragments: &[Fragment]) -> Observation {
        Observation { has_rows, fragments: fragments.into(), ..Observation::default() }
    }

    #[test]
    fn what_was_tried_or_gave_no_rows_promises_less() {
        let (mut index, [tried, barren, fresh]) = (Index::new(), [[1, 2], [3, 4], [5, 6]]);
        index.visit(&tried);
        index.learn(&barren, &seen(false, &[]));
        assert!(index.novelty(&tried) < index.novelty(&fresh) && index.novelty(&barren) < index.novelty(&fresh));
    }

    #[test]
    fn what_the_engine_refuses_is_soon_avoided() {
        let mut index = Index::new();
        for _ in 0..50 {
            index.learn(&[1, 2], &Observation { is_refused: true, ..seen(true, &[]) });
            index.learn(&[1, 3], &seen(true, &[]));
        }
        assert!(10.0 * index.novelty(&[2, 1]) < index.novelty(&[3, 1]));
    }

    #[test]
    fn findings_attract_and_repeats_repel() {
        let (mut index, [weak, worn, sound]) = (Index::new(), [[1, 2], [1, 3], [1, 4]]);
        for _ in 0..10 {
            [weak, worn, sound].iter().for_each(|facets| index.visit(facets));
            index.note_finding(&weak);
            index.note_repeat(&worn);
        }
        assert!(index.suspicion(&weak) > 1.0 && index.suspicion(&worn) < index.suspicion(&sound));
    }

    #[test]
    fn queries_get_more_plans_once_they_bring_nothing_new() {
        let mut index = Index::new();
        (0..5000).for_each(|facet| index.visit(&[facet]));
        assert_eq!(index.executions_per_query(), 4);
        (0..5000).for_each(|facet| index.visit(&[facet]));
        assert_eq!(index.executions_per_query(), 10);
    }

    #[test]
    fn coverage_is_restored_where_no_plan_was_read() {
        let (mut index, mut restored) = (Index::new(), Index::new());
        index.visit(&[1, 2]);
        std::iter::from_fn(|| index.take_unstored()).for_each(|point| restored.restore(&point));
        assert!(restored.novelty(&[1, 2]) < restored.novelty(&[3, 4]));
    }

    #[test]
    fn neighbours_predict_rare_plans_even_after_a_restore() {
        let (mut index, mut restored) = (Index::new(), Index::new());
        for own in 0..8 {
            assert_eq!(index.learn(&[1, 2, 3, 10 + own], &seen(true, &[7])), own == 0);
            assert!(index.learn(&[4, 5, 6, 20 + own], &seen(true, &[7, 100 + own])));
        }
        std::iter::from_fn(|| index.take_unstored()).for_each(|point| restored.restore(&point));
        restored.restore(b"a point in an earlier form");
        for index in [index, restored] {
            assert!(index.rarity_nearby(&[4, 5, 6, 40]) > 2.0 * index.rarity_nearby(&[1, 2, 3, 40]));
        }
    }
}
