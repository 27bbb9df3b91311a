//! The planner against real engines.

use std::collections::HashSet;

use tqs_common::ast::Query;
use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::dialect::Dialect;
use tqs_common::render::{self, Layout};
use tqs_common::{parse, rewrite, seed};
use tqs_worker::plans::Planner;

use super::{connect, on_every_engine, python_bridge, sample};

on_every_engine!(variants_run_and_change_the_plan);
on_every_engine!(scripts_with_any_control_can_be_replayed);

/// It is not among every engine, since it makes no table of a plain CREATE TABLE.
#[test]
#[ignore = "needs Python"]
fn clickhouse_has_variants_that_can_be_replayed() {
    variants_run_and_change_the_plan(&python_bridge("clickhouse"));
    scripts_with_any_control_can_be_replayed(&python_bridge("clickhouse"));
}

pub fn sql(dialect: &Dialect, query: &Query, controls: &[Control]) -> String {
    let reordered = controls.iter().find_map(|control| match control {
        Control::Reorder(seed) => Some(rewrite::reorder(dialect, query, *seed)),
        _ => None,
    });
    render::select(dialect, &sample::database(), reordered.as_ref().unwrap_or(query), controls, Layout::OneLine)
}

fn variants_run_and_change_the_plan(target: &str) {
    const ROUNDS: usize = 10;
    let engine = &mut *connect(target);
    let (dialect, database) = (engine.identity().dialect, sample::database());
    let mut planner = Planner::probe(engine);
    engine.run(&render::create_database(&dialect, &database)).into_result().unwrap();
    let mut random = seed::derive(1, "test", 0);
    let (mut session, mut distinct_plans) = (Vec::new(), 0);
    let mut explain = |planner: &Planner, query: &Query, controls: &Vec<Control>| {
        let select = sql(&dialect, query, controls);
        let mut statements = render::change_settings(&dialect, &session, controls);
        statements.extend([select.clone(), planner.explain_statement(&select)]);
        session = controls.clone();
        let mut results =
            engine.run(&statements).into_result().unwrap_or_else(|error| panic!("{statements:?}: {error}"));
        let rows = results.pop().unwrap();
        assert!(!planner.plan_text(&rows).is_empty());
        Some(planner.normalise(&rows))
    };
    for query in [sample::chain(), sample::everything()].iter().cycle().take(ROUNDS) {
        let variants = planner.variants(&database, query, &mut random);
        let plans: Vec<_> = variants.iter().map(|controls| explain(&planner, query, controls)).collect();
        assert_eq!(explain(&planner, query, &Vec::new()), plans[0], "the controls were not undone");
        distinct_plans += plans.iter().flatten().map(|plan| plan.hash).collect::<HashSet<_>>().len();
        planner.learn(&variants, &plans);
        assert!(!planner.learn(&variants, &plans), "operators were new twice");
    }
    assert!(distinct_plans >= 3 * ROUNDS, "{distinct_plans} plans of {ROUNDS} queries");
    for (_, variant) in planner.single_changes(&database, &sample::everything(), &[]) {
        explain(&planner, &sample::everything(), &variant);
    }
}

/// The parser lets only the settings and hints that it lists through.
pub fn scripts_with_any_control_can_be_replayed(target: &str) {
    let engine = &mut *connect(target);
    let (dialect, database, query) = (engine.identity().dialect, sample::database(), sample::everything());
    let (mut planner, mut random, mut labels) = (Planner::probe(engine), seed::derive(1, "test", 0), HashSet::new());
    let controls = (0..500).flat_map(|_| planner.variants(&database, &query, &mut random).concat());
    for control in controls.filter(|control| labels.insert(control.label())) {
        let case = Case { database: database.clone(), query: query.clone(), controls: vec![control] };
        let script = render::script(&dialect, &case);
        let text = format!("{};\n{};\n", script.setup.join(";\n"), script.query);
        parse::guard(&dialect, &text).unwrap_or_else(|refusal| panic!("{:?}: {refusal}", case.controls));
    }
    assert!(labels.len() > 4, "{labels:?}");
}
