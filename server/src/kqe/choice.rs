//! The paper's Algorithm 2, on whole queries: several walks are written out, and the index picks the most promising.

use rand::RngExt;
use rustc_hash::FxHashSet;
use tqs_common::ast::Query;
use tqs_common::cause::{self, Traits};
use tqs_common::dialect::Dialect;
use tqs_common::feature::Features;
use tqs_common::seed::Random;
use tqs_common::world::{Recipe, World};

use super::facets::{self, Facet};
use super::focus::Sieve;
use super::plan_graph::PlanIterativeGraph;
use super::query_graph::QueryGraph;
use super::{Ablation, Explorer, Grammar, isomorphism, walk};
use crate::generate::Scene;

/// Walks that may be drawn again because their graph is isomorphic to an explored one.
const REDRAWS: usize = 24;
/// Graphs of so few edges recur in each new world, under the full grammar.
const RECURRING_STEPS: usize = 3;
/// A search costs as much as writing a few queries, so only the best candidates get one.
const FINALISTS: usize = 2;
/// One world is weighed for this many walks.
const WALKS_PER_WORLD: usize = 8;
/// A larger world takes too long to build in vain.
const MOST_ROWS_TO_CHOOSE: usize = 30;
const MUTATED_SHARE: f64 = 0.25;
/// What is left of a candidate's score if its neighbours had only the commonest plans.
const LEAST_PROMISE: f32 = 0.3;

/// One world, while its queries are drawn.
pub(super) struct Visit<'a> {
    pub plans: PlanIterativeGraph<'a>,
    pub scene: Scene<'a>,
    pub sieve: Sieve,
    /// Those of its queries so far.
    pub classes: FxHashSet<u64>,
}

pub(super) struct Candidate {
    pub graph: QueryGraph,
    pub class: u64,
    pub query: Query,
    pub traits: Traits,
    /// As far as the sieve needs them.
    pub features: Features,
    /// None where there was no choice.
    pub facets: Vec<Facet>,
}

impl Explorer {
    /// Of a few worlds, the one whose tables are least like those so far.
    pub(super) fn choose_world(&mut self, dialect: &Dialect, recipe: Recipe, random: &mut Random) -> World {
        let mut draw = || World::with_repertoire(dialect, &self.dataset, &self.repertoire, recipe, random);
        let count = self.candidates / WALKS_PER_WORLD;
        let Some(index) = self.index.as_mut().filter(|_| count > 1 && recipe.rows <= MOST_ROWS_TO_CHOOSE) else {
            return draw();
        };
        let scored = (0..count).map(|_| draw()).map(|world| {
            let facets = facets::of_tables(&world.database);
            (index.strangeness(&facets), facets, world)
        });
        let (_, facets, world) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are several");
        index.visit_world(&facets);
        world
    }

    pub(super) fn choose(&self, visit: &Visit, random: &mut Random) -> Option<Candidate> {
        let Some(index) = self.guide() else {
            return self.candidate(visit, &visit.plans, random);
        };
        let mut scored = Vec::with_capacity(self.candidates);
        for _ in 0..self.candidates {
            // Rare bugs need several rare things at once, which a query that gave a new plan may have.
            let kin = random
                .random_bool(MUTATED_SHARE)
                .then(|| self.steering.like_a_fruitful_query(visit.plans.mix, random))
                .flatten();
            let plans = PlanIterativeGraph { mix: kin.as_ref().unwrap_or(visit.plans.mix), ..visit.plans };
            if let Some(candidate) = self.candidate(visit, &plans, random) {
                let facets = facets::of(&plans.world.database, &candidate.query);
                scored.push((index.novelty(&facets) * index.suspicion(&facets), Candidate { facets, ..candidate }));
            }
        }
        scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        let promise =
            |(novelty, it): (f32, Candidate)| (novelty * (LEAST_PROMISE + index.rarity_nearby(&it.facets)), it);
        scored.into_iter().take(FINALISTS).map(promise).max_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, best)| best)
    }

    fn candidate(&self, visit: &Visit, plans: &PlanIterativeGraph, random: &mut Random) -> Option<Candidate> {
        let (graph, class) = self.unexplored_graph(plans, &visit.classes, random);
        let (query, database) = (visit.scene.write(&graph, random)?, &plans.world.database);
        let traits = if self.is_steered() { cause::traits_of(database, &query) } else { Traits::new() };
        let worth = self.steering.worth(&traits);
        (worth >= 1.0 || random.random_bool(worth.into())).then_some(())?;
        let features = visit.sieve.admit(plans.dialect, database, &query)?;
        Some(Candidate { graph, class, query, traits, features, facets: Vec::new() })
    }

    /// Walks until the paper's non-isomorphism rule is met, or it seems that it cannot be.
    fn unexplored_graph(
        &self,
        plans: &PlanIterativeGraph,
        in_this_world: &FxHashSet<u64>,
        random: &mut Random,
    ) -> (QueryGraph, u64) {
        let mut redraws = if self.exploration.uses(Ablation::Kqe) { REDRAWS } else { 0 };
        loop {
            let graph = walk::walk(plans, self.exploration.max_walk, random);
            let class = isomorphism::canonical_hash(&graph);
            let recurs = self.exploration.grammar == Grammar::Full && graph.steps.len() <= RECURRING_STEPS;
            let explored = if recurs { in_this_world } else { &self.classes };
            if redraws == 0 || !explored.contains(&class) {
                return (graph, class);
            }
            redraws -= 1;
        }
    }
}
