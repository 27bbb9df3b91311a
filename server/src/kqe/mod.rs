//! Knowledge-guided query space exploration.
//!
//! For each world, walks on its plan-iterative graph (`plan_graph`, `walk`) give query graphs (`query_graph`),
//! which `generate` writes out as queries. Of several such queries, the one that promises most is run (`choice`), by what
//! an optimiser sees of it (`facets`) and what came of its like (`index`). Walks avoid explored graphs (`isomorphism`),
//! and draw labels from a mix that varies by world and learns from results (`mix`, `steering`).

mod choice;
mod facets;
mod focus;
mod index;
mod isomorphism;
pub(crate) mod labels;
pub(crate) mod mix;
mod plan_graph;
pub(crate) mod query_graph;
mod steering;
mod walk;

use std::sync::Arc;
use std::time::Duration;

use rand::RngExt;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use tqs_common::dataset::Dataset;
use tqs_common::dialect::Dialect;
use tqs_common::feature::{Feature, Selection};
use tqs_common::function::Repertoire;
use tqs_common::seed::{self, Random};
use tqs_common::work::{Batch, Feedback, Observation};
use tqs_common::world::Recipe;

use crate::generate::{Library, Scene};
use choice::{Candidate, Visit};
use focus::Focus;
use index::Index;
use mix::Mix;
use plan_graph::PlanIterativeGraph;

use steering::{Marks, Steering};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grammar {
    Full,
    Paper,
}

/// The paper's ablations, and `Embedding`, which is KQE without its index.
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
    /// A point that has entered the embedding index. Store it, and give it back to `restore`.
    pub indexed_graph: Option<Vec<u8>>,
}

const MOST_CANDIDATES: usize = 32;
const SHORTEST_STAY: usize = 12;
const LONGEST_STAY: usize = 250;
/// What a world's queries should take. The walk hears of them only afterwards, and is a few worlds ahead by then.
const TIME_PER_WORLD: Duration = Duration::from_secs(2);

/// One world in this many has long, plain queries.
const DEEP_EVERY: u64 = 5;
/// Beyond this many the set starts afresh, which bounds an endless campaign's memory.
const MOST_CLASSES: usize = 7_000_000;

/// Under `--skip` or `--focus`: a world is left after this many queries in a row are turned down,
const MOST_TURNED_DOWN: usize = 300;
/// and the search ends after this many worlds in a row give none.
const MOST_BARREN_WORLDS: usize = 400;

/// One engine identity's exploration. It is CPU-bound: give it a thread of its own.
pub struct Explorer {
    exploration: Exploration,
    dataset: Arc<Dataset>,
    dialect: Dialect,
    next_world: u64,
    classes: FxHashSet<u64>,
    index: Option<Index>,
    /// The walks that each query is chosen among.
    candidates: usize,
    /// The most queries that a world gets at the workers' pace.
    stay: usize,
    steering: Steering,
    selection: Selection,
    focus: Focus,
    repertoire: Repertoire,
    library: Library,
}

impl Exploration {
    fn uses(&self, part: Ablation) -> bool {
        !self.without.contains(&part)
    }
}

impl Explorer {
    pub fn new(exploration: Exploration, dataset: Arc<Dataset>, dialect: Dialect) -> Explorer {
        let index = (exploration.uses(Ablation::Kqe) && exploration.uses(Ablation::Embedding)).then(Index::new);
        let (classes, steering) = (FxHashSet::default(), Steering::new());
        let (selection, repertoire, library, focus) = Default::default();
        Explorer {
            exploration,
            dataset,
            dialect,
            next_world: 0,
            classes,
            index,
            candidates: MOST_CANDIDATES,
            stay: 2 * SHORTEST_STAY,
            steering,
            selection,
            focus,
            repertoire,
            library,
        }
        .refocused()
    }

    /// The same, under `--skip` and `--focus`.
    pub fn selecting(self, selection: Selection) -> Explorer {
        Explorer { selection, ..self }.refocused()
    }

    /// The same, with the functions and types that the engine lends.
    pub fn borrowing(self, repertoire: Repertoire) -> Explorer {
        Explorer { repertoire, ..self }.refocused()
    }

    fn refocused(mut self) -> Explorer {
        let (borrowed, selection) = (self.dialect.borrowed(), &self.selection);
        let is_narrowed =
            selection.focus.iter().any(|it| it.member().is_some() && it.features().has(Feature::OpaqueColumn));
        self.repertoire.types.retain(|ty| {
            let key = borrowed.types.iter().find(|(_, listed)| listed.ty() == *ty).map(|(key, _)| key.as_str());
            let member = (Feature::OpaqueColumn, key);
            key.is_some() && !selection.skips(member) && (!is_narrowed || selection.focuses_on(member))
        });
        self.library = Library::new(&self.repertoire, selection);
        let lent = [
            (Feature::Call, self.library.is_empty()),
            (Feature::OpaqueColumn, self.repertoire.types.is_empty()),
            (Feature::CollatedIndex, self.repertoire.index_keys.is_empty()),
        ];
        let mut dialect = self.dialect;
        lent.into_iter()
            .filter(|(_, is_lacking)| *is_lacking)
            .for_each(|(feature, _)| dialect.features.remove(feature));
        Explorer { focus: Focus::new(selection, &dialect), ..self }
    }

    /// Takes up a stored campaign.
    pub fn restore(&mut self, next_world: u64, classes: &[u64], indexed_graphs: &[Vec<u8>]) {
        self.next_world = next_world;
        self.classes.extend(classes);
        if let Some(index) = &mut self.index {
            indexed_graphs.iter().for_each(|graph| index.restore(graph));
        }
    }

    /// A new world with up to a few hundred queries. A prefix of the queries is a batch too.
    pub fn next_batch(&mut self) -> Generated {
        for name in std::mem::take(&mut self.focus.in_vain) {
            tracing::warn!("--focus {name}: the engine has no such thing");
        }
        let mut generated = self.next_world();
        for _ in 0..MOST_BARREN_WORLDS {
            if !generated.batch.queries.is_empty() {
                return generated;
            }
            generated = self.next_world();
        }
        if !std::mem::take(&mut self.focus.wanted).is_empty() {
            tracing::warn!("no query has all that --focus asks for, so queries are drawn without it");
        }
        generated
    }

    /// Whether any of a few worlds gives a query.
    pub(crate) fn has_queries(mut self) -> bool {
        (0..20).any(|_| !self.next_world().notes.is_empty())
    }

    fn next_world(&mut self) -> Generated {
        let world_number = self.next_world;
        self.next_world += 1;
        let random = &mut seed::derive(self.exploration.seed, "world", world_number);
        let (rows, wanted) = world_size(world_number, random);
        let recipe = Recipe {
            rows,
            noise: if self.exploration.uses(Ablation::Noise) { self.exploration.noise } else { 0.0 },
            extended: self.exploration.grammar == Grammar::Full,
        };
        let (dialect, mix) = (self.focus.narrow(self.dialect), self.mix(world_number, random));
        let world = self.choose_world(&dialect, recipe, random);
        let has_empty_table = world.database.tables.iter().any(|table| table.rows.is_empty());
        let wanted = wanted.min(self.longest_stay(world_number)) / if has_empty_table { 2 } else { 1 };
        // It is lent to the scene while the walk needs the rest of the explorer.
        let library = std::mem::take(&mut self.library);
        let visit = Visit {
            plans: PlanIterativeGraph { dialect: &dialect, world: &world, mix: &mix },
            scene: Scene::new(&dialect, &world, &mix, &library),
            sieve: self.focus.sieve(),
            classes: FxHashSet::default(),
        };
        let mut chosen = self.draw_queries(visit, wanted, random);
        self.library = library;
        // After a write its table's statistics may differ from those that a reproducer gives it.
        chosen.sort_by_key(|candidate| candidate.query.write().is_some());
        let (mut queries, mut notes, mut marks) = (Vec::new(), Vec::new(), Vec::new());
        for Candidate { graph, class, query, traits, facets, .. } in chosen {
            let indexed_graph = self.index.as_mut().and_then(Index::take_unstored);
            notes.push(QueryNote { class, digest: seed::digest(&query), indexed_graph });
            marks.push(Marks { tags: graph.tags(), traits, facets });
            queries.push(query);
        }
        self.steering.remember(world_number, marks);
        if self.classes.len() > MOST_CLASSES {
            self.classes.clear();
        }
        let without_truth = !self.exploration.uses(Ablation::Truth);
        let (adaptive, selection) = (self.exploration.adaptive, self.selection.clone());
        let most_executions = self.guide().filter(|_| !without_truth).map(Index::executions_per_query);
        let batch =
            Batch { world, queries, seed: random.random(), without_truth, adaptive, most_executions, selection };
        Generated { world_number, batch, notes }
    }

    fn draw_queries(&mut self, mut visit: Visit, wanted: usize, random: &mut Random) -> Vec<Candidate> {
        let (mut chosen, mut turned_down) = (Vec::with_capacity(wanted), 0);
        for _ in 0..if self.focus.is_idle() { 4 } else { 40 } * wanted {
            if let Some(candidate) = self.choose(&visit, random) {
                visit.sieve.keep(candidate.features);
                visit.classes.insert(candidate.class);
                self.classes.insert(candidate.class);
                self.index
                    .iter_mut()
                    .filter(|_| !candidate.facets.is_empty())
                    .for_each(|index| index.visit(&candidate.facets));
                chosen.push(candidate);
                turned_down = 0;
            } else {
                turned_down += if self.guide().is_some() { self.candidates } else { 1 };
            }
            if chosen.len() == wanted || turned_down > MOST_TURNED_DOWN {
                break;
            }
        }
        chosen
    }

    /// At first another world brings more than another query does. Loading one takes time, but counts as no query.
    fn longest_stay(&self, world_number: u64) -> usize {
        match self.exploration.adaptive {
            _ if !self.exploration.uses(Ablation::Kqe) => usize::MAX,
            true => self.stay.min(100 + world_number as usize),
            false => SHORTEST_STAY + world_number as usize / 12,
        }
    }

    /// Chooses each query among more walks, or fewer.
    pub(crate) fn adjust_effort(&mut self, has_time: bool) {
        self.candidates =
            if has_time { self.candidates + 1 } else { self.candidates * 3 / 4 }.clamp(1, MOST_CANDIDATES);
    }

    /// `waited` is how long the workers took to want another world.
    pub(crate) fn adjust_stay(&mut self, waited: Duration) {
        let wanted = self.stay as f64 * TIME_PER_WORLD.div_duration_f64(waited).clamp(0.7, 4.0);
        self.stay = (wanted as usize).clamp(SHORTEST_STAY, LONGEST_STAY);
    }

    /// With a single candidate, the index rests.
    fn guide(&self) -> Option<&Index> {
        self.index.as_ref().filter(|_| self.candidates > 1)
    }

    /// Positions in `feedback` count from the first query of that world.
    pub fn learn(&mut self, world_number: u64, feedback: &Feedback) {
        feedback.refused.iter().for_each(|&feature| self.dialect.features.remove(feature));
        if self.is_steered() {
            self.steering.learn(world_number, feedback, self.index.as_mut());
        } else if self.exploration.uses(Ablation::Kqe) {
            // Plans can depend on what a session did before, such as reducing a bug that `--known` would have covered.
            let of_truth = |it: &Observation| Observation { fragments: Vec::new(), ..*it };
            let observations = feedback.observations.iter().map(of_truth).collect();
            self.steering.learn(world_number, &Feedback { observations, ..Feedback::default() }, self.index.as_mut());
        }
    }

    fn is_steered(&self) -> bool {
        self.exploration.adaptive && self.exploration.uses(Ablation::Kqe)
    }

    fn mix(&mut self, world_number: u64, random: &mut Random) -> Mix {
        let mut mix = Mix::new(self.exploration.grammar, &self.dialect);
        if self.exploration.grammar == Grammar::Full {
            if world_number % DEEP_EVERY == DEEP_EVERY - 1 {
                mix.deepen();
            }
            mix.swarm(random);
        }
        self.steering.steer(&mut mix, world_number);
        mix.leave_out(self.focus.unwanted | self.focus.lacking);
        self.focus.wanted.iter().for_each(|features| mix.emphasise(*features));
        mix
    }
}

/// The rows of a world's wide table, and its queries. Large worlds overflow buffers, but are slow to query.
fn world_size(world_number: u64, random: &mut Random) -> (usize, usize) {
    match random.random_range(0..100) {
        0..=1 if world_number >= 10 => (random.random_range(1000..3000), 8),
        2..=9 if world_number >= 3 => (random.random_range(30..200), 50),
        10..=29 => (random.random_range(11..24), 200),
        _ => (random.random_range(4..11), LONGEST_STAY),
    }
}

#[cfg(test)]
mod tests {
    use tqs_common::dataset::DataOptions;
    use tqs_common::dialect::DialectName;

    use super::*;

    #[test]
    fn a_slow_engine_gets_few_queries_in_each_world_and_a_fast_one_many() {
        let stay_at = |pace: Duration| {
            let (grammar, max_walk, noise, without) = (Grammar::Full, DEFAULT_MAX_WALK, DEFAULT_NOISE, Vec::new());
            let exploration = Exploration { seed: 1, grammar, max_walk, noise, without, adaptive: true };
            let dataset = Arc::new(Dataset::open(&DataOptions::default(), 1).unwrap());
            let mut explorer = Explorer::new(exploration, dataset, Dialect::new(DialectName::Sqlite));
            (0..5).for_each(|_| explorer.adjust_stay(pace * explorer.stay as u32));
            explorer.next_batch().batch.queries.len()
        };
        assert!(stay_at(Duration::from_secs(1)) <= SHORTEST_STAY);
        assert!(stay_at(Duration::from_millis(1)) >= 50);
    }
}
