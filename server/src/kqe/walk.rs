//! A random walk on the plan-iterative graph.

use rand::RngExt;
use tqs_common::seed::Random;

use super::plan_graph::PlanIterativeGraph;
use super::query_graph::{Edge, QueryGraph};

/// Draws for an edge that fits, before the walk ends where it is.
const DRAWS: usize = 4;

/// Walks at most `max_walk` edges.
pub fn walk(plans: &PlanIterativeGraph, max_walk: usize, random: &mut Random) -> QueryGraph {
    let mut graph = plans.start(random);
    while graph.steps.len() < max_walk {
        let Some((from, edge)) = (0..DRAWS).find_map(|_| step(plans, &graph, random)) else { break };
        graph.push(from, edge);
        if !plans.mix.goes_on(graph.steps.len(), random) {
            break;
        }
    }
    graph
}

/// The walk goes on from the table that it has just reached, or steps back to an earlier one.
fn step(plans: &PlanIterativeGraph, graph: &QueryGraph, random: &mut Random) -> Option<(usize, Edge)> {
    let from = match graph.steps.last() {
        Some(step) if random.random_bool(0.3) => step.to,
        _ => random.random_range(0..graph.vertices.len()),
    };
    Some((from, plans.edge(graph, from, random)?))
}
