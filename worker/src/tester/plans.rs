//! What the plans of a query teach the planner and the server.

use std::collections::BTreeSet;

use tqs_common::control::Control;

use super::{Round, Tester};
use crate::plans::Plan;
use crate::session::Execution;

/// A larger table's statistics are a random sample.
const EXACTLY_COUNTED_ROWS: usize = 50;

impl Tester {
    pub(super) fn learn_plans(
        &mut self,
        round: &mut Round,
        position: usize,
        variants: &[Vec<Control>],
        executions: &[Execution],
    ) {
        let (planner, tally) = (&mut self.lab.planner, &mut round.tally);
        let plans: Vec<_> = executions.iter().map(|it| it.plan.as_ref().map(|rows| planner.normalise(rows))).collect();
        for operator in plans.iter().flatten().flat_map(|plan| &plan.operators).collect::<BTreeSet<_>>() {
            *tally.operators.entry(operator.clone()).or_default() += 1;
        }
        let distinct = Plan::count_distinct(&plans);
        tally.explained_queries += u64::from(distinct > 0);
        tally.distinct_plans += distinct as u64;

        let fragments = executions.iter().flat_map(|it| &it.plan).flat_map(|rows| planner.fragments(rows));
        if let Some(observation) = round.observation(position) {
            observation.fragments = Vec::from_iter(fragments.collect::<BTreeSet<_>>());
        }
        // A campaign that must repeat itself learns nothing from plans that may not.
        let is_steady = round.batch.queries[position].write().is_none()
            && round.batch.world.database.tables.iter().all(|table| table.rows.len() <= EXACTLY_COUNTED_ROWS);
        if (round.batch.adaptive || is_steady) && planner.learn(&variants[..plans.len()], &plans) {
            round.tally.feedback.new_plans.push(position as u32);
        }
    }
}
