//! The paper's Algorithm 2: the adaptive random walk.

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;
use tqs_common::seed::Random;

use super::index::GraphIndex;
use super::plan_graph::PlanIterativeGraph;
use super::query_graph::{Edge, QueryGraph};

/// The edges weighed at each step.
const CANDIDATES: usize = 3;
/// The paper's weight lies between 0.5 and 1, which hardly steers until it is raised to a power.
const EXPONENT: i32 = 6;

/// Walks at most `max_walk` edges. With no index, every edge drawn is taken.
pub fn walk(
    plans: &PlanIterativeGraph,
    mut index: Option<&mut GraphIndex>,
    max_walk: usize,
    random: &mut Random,
) -> QueryGraph {
    let mut graph = plans.start(random);
    let mut coverage = 1.0;
    while graph.steps.len() < max_walk {
        let wanted = if index.is_some() { CANDIDATES } else { 1 };
        let candidates: Vec<_> =
            (0..4 * wanted).filter_map(|_| candidate(plans, &graph, random)).take(wanted).collect();
        let chosen = match index.as_deref_mut() {
            Some(index) => choose(index, &mut graph, &candidates, &mut coverage, random),
            None => candidates.first().copied(),
        };
        let Some((from, edge)) = chosen else { break };
        graph.push(from, edge);
        if !plans.mix.goes_on(graph.steps.len(), random) {
            break;
        }
    }
    graph
}

/// The walk goes on from the table that it has just reached, or steps back to an earlier one.
fn candidate(plans: &PlanIterativeGraph, graph: &QueryGraph, random: &mut Random) -> Option<(usize, Edge)> {
    let from = match graph.steps.last() {
        Some(step) if random.random_bool(0.3) => step.to,
        _ => random.random_range(0..graph.vertices.len()),
    };
    Some((from, plans.edge(graph, from, random)?))
}

/// `None` is the stop rule: every way on leads to a graph that is better covered than this one.
fn choose(
    index: &mut GraphIndex,
    graph: &mut QueryGraph,
    candidates: &[(usize, Edge)],
    coverage: &mut f32,
    random: &mut Random,
) -> Option<(usize, Edge)> {
    // One more edge takes a graph a little further from all that is known.
    let guess = 0.9 * *coverage;
    let extended = |&(from, edge): &(usize, Edge)| {
        graph.push(from, edge);
        let coverage = index.coverage(graph, guess);
        graph.pop();
        coverage
    };
    let coverages: Vec<f32> = candidates.iter().map(extended).collect();
    if coverages.iter().all(|extended| extended > coverage) {
        return None;
    }
    let weights = coverages.iter().map(|coverage| (1.0 / (coverage + 1.0)).powi(EXPONENT)).collect();
    let chosen = WeightedAliasIndex::new(weights).ok()?.sample(random);
    *coverage = coverages[chosen];
    Some(candidates[chosen])
}
