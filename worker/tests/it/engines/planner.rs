//! How the planner chooses, and what it learns.

use std::collections::{HashMap, HashSet};
use std::slice;
use std::sync::Mutex;

use tqs_common::ast::{Expr, Form, Query, Select, Source};
use tqs_common::control::Control;
use tqs_common::{render, seed};
use tqs_worker::engine::{EngineError, Fault};
use tqs_worker::plans::{Plan, Planner};

use super::stand_in::{Answer, StandIn};
use super::{connect, run, sample, tidb, variable, variants};

const QUERIES: usize = 1000;

fn planner() -> Planner {
    Planner::probe(&mut *connect(&tidb::tidb(&[]).url))
}

/// How many variants have each label.
fn census(planner: &mut Planner, query: &Query) -> HashMap<String, usize> {
    let (database, mut random, mut counts) = (sample::database(), seed::derive(1, "test", 0), HashMap::new());
    for _ in 0..QUERIES {
        let variants = planner.variants(&database, query, &mut random);
        assert!(variants[0].is_empty());
        assert!(variants.len() + variants.iter().filter(|variant| variant.contains(&Control::Prepared)).count() <= 10);
        variants.concat().iter().for_each(|control| *counts.entry(control.label()).or_default() += 1);
    }
    counts
}

#[test]
fn controls_fit_the_query() {
    let planner = &mut planner();
    let (plain, rich) = (census(planner, &sample::chain()), census(planner, &sample::everything()));
    for label in ["SEMI_JOIN_REWRITE()", "tidb_enable_outer_join_reorder=OFF"] {
        assert!(rich.contains_key(label) && !plain.contains_key(label), "{label}");
    }
    assert!(plain.contains_key("prepared statement") && plain.contains_key("tidb_max_chunk_size=32"));
}

/// Shows the planner an engine whose plan is a function of the variant. Returns how many variants the last query had.
fn teach(planner: &mut Planner, query: &Query, hash: impl Fn(&[Control]) -> u64) -> usize {
    let (mut random, mut count) = (seed::derive(2, "test", 0), 0);
    for _ in 0..500 {
        let variants = planner.variants(&sample::database(), query, &mut random);
        let plans: Vec<_> =
            variants.iter().map(|variant| Some(Plan { hash: hash(variant), operators: vec![] })).collect();
        planner.learn(&variants, &plans);
        count = variants.len();
    }
    count
}

#[test]
fn a_control_that_gives_new_plans_gains_share() {
    let (planner, query) = (&mut planner(), sample::chain());
    let ratio = |counts: HashMap<String, usize>| counts["INL_JOIN()"] as f64 / counts["INL_HASH_JOIN()"] as f64;
    let before = ratio(census(planner, &query));
    teach(planner, &query, |variant| variant.iter().any(|control| control.label() == "INL_JOIN()").into());
    let after = ratio(census(planner, &query));
    assert!((1.5 * before..5.0 * before).contains(&after), "{before} {after}");
}

#[test]
fn a_query_gets_fewer_variants_while_they_all_have_one_plan() {
    let (planner, query) = (&mut planner(), sample::everything());
    assert!(teach(planner, &query, |_| 0) <= 4);
    assert!(teach(planner, &query, |variant| seed::digest(&variant)) >= 9);
}

#[test]
fn a_discouraged_control_loses_share_but_never_all() {
    let (planner, query) = (&mut planner(), sample::chain());
    let before = census(planner, &query)["MERGE_JOIN()"];
    (0..1000).for_each(|_| planner.discourage(&["MERGE_JOIN()".into()]));
    assert!((before / 8..before / 2).contains(&census(planner, &query)["MERGE_JOIN()"]));
}

#[test]
fn only_a_control_that_keeps_being_refused_is_dropped() {
    let planner = &mut planner();
    let hint = |name: &str| Control::Hint { block: 0, name: name.into(), tables: vec![0], argument: None };
    for _ in 0..100 {
        planner.refused(&[hint("INL_JOIN"), hint("LEADING")], &EngineError::new(Fault::Refused, "1235", "not here"));
        planner.refused(&[hint("MERGE_JOIN")], &EngineError::new(Fault::Limit, "3024", "too slow"));
        planner.accepted(&[hint("LEADING")]);
    }
    let turned_off: Vec<_> = planner.turned_off().into_iter().map(|off| [off.what, off.why]).collect();
    assert_eq!(turned_off, [["INL_JOIN()", "not here"]]);
    assert!(!census(planner, &sample::chain()).contains_key("INL_JOIN()"));
}

#[test]
fn single_changes_undo_or_add_one_thing() {
    let planner = Planner::probe(&mut *connect("sqlite::memory:"));
    let setting = Control::Setting { name: "automatic_index".into(), value: "0".into(), default: "1".into() };
    let forced = Control::ForceIndex { alias: 0, index: "i0".into() };
    let controls = vec![setting.clone(), forced.clone()];
    let changes = planner.single_changes(&sample::database(), &sample::chain(), &controls);
    assert!(changes.contains(&("automatic_index=1".into(), vec![forced.clone()])));
    assert!(changes.contains(&("no index".into(), vec![setting.clone(), Control::IgnoreIndexes { alias: 0 }])));
    assert!(changes.contains(&("fixed join order".into(), vec![setting, forced, Control::FixedOrder])));
    assert!(changes.iter().all(|(_, variant)| *variant != controls));
}

#[test]
fn mariadb_gets_hints_only_if_it_reads_them() {
    for (version, reads_hints) in [("12.1.2-MariaDB", true), ("11.8.3-MariaDB", false)] {
        let previous = Mutex::new(String::new());
        let server = StandIn::start(move |statement, _| {
            let previous = std::mem::replace(&mut *previous.lock().unwrap(), statement.into());
            match statement {
                "SELECT version()" => Answer::value(version),
                "SHOW WARNINGS" if reads_hints && previous.contains("TQS_UNKNOWN") => {
                    Answer::Rows(vec![["Warning", "1064", "Optimizer hint syntax error"].map(Into::into).into()])
                }
                _ => Answer::Done,
            }
        });
        let mut planner = Planner::probe(&mut *connect(&server.url));
        let counts = census(&mut planner, &sample::everything());
        assert_eq!(["JOIN_ORDER()", "SEMIJOIN(LOOSESCAN)"].map(|hint| counts.contains_key(hint)), [reads_hints; 2]);
        assert_eq!(planner.turned_off().iter().any(|off| off.what == "optimiser hints"), !reads_hints);
    }
}

#[test]
#[ignore = "needs MySQL"]
fn join_order_hints_reach_the_tables_of_a_merged_view_or_derived_table() {
    let engine = &mut *connect(&variable("TQS_TEST_MYSQL"));
    let (dialect, database, mut planner) = (engine.identity().dialect, sample::database(), Planner::probe(engine));
    engine.run(&render::create_database(&dialect, &database)).into_result().unwrap();
    for form in [Form::View, Form::Inline] {
        let from = Some(Source::Derived { alias: 9, form, query: Box::new(sample::chain()) });
        let query = Query::from(Select { items: vec![Expr::column(9, 0)], from, ..Select::default() });
        render::views(&dialect, &database, &query).iter().for_each(|(_, create)| _ = run(engine, &[create]));
        let mut random = seed::derive(1, "test", 0);
        let controls = (0..200).flat_map(|_| planner.variants(&database, &query, &mut random).concat());
        let mut orders = HashSet::new();
        for control in controls {
            let Control::Hint { block: 9, name, tables, .. } = &control else { continue };
            if name == "JOIN_ORDER" && orders.insert(tables.clone()) {
                let explain = format!(
                    "EXPLAIN FORMAT=TRADITIONAL {}",
                    variants::sql(&dialect, &query, slice::from_ref(&control))
                );
                let rows = run(engine, &[&explain]).into_result().unwrap().remove(0);
                let planned: Vec<_> = rows.iter().filter_map(|row| row[2].clone()).collect();
                assert_eq!(planned, Vec::from_iter(tables.iter().copied().map(render::alias_name)), "{explain}");
            }
        }
        assert_eq!(orders.len(), 6);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_step_that_postgres_marks_as_disabled_is_the_same_step() {
    let planner = Planner::probe(&mut *connect(&variable("TQS_TEST_POSTGRES")));
    let plan = |lines: &[&str]| planner.normalise(&lines.iter().map(|line| vec![Some(line.to_string())]).collect());
    assert_eq!(plan(&["Seq Scan on t x0", "  Disabled: true"]), plan(&["Seq Scan on t x0"]));
}

/// The share of every switch's other state, and of the labels given.
fn assert_real_share(target: &str, labels: impl IntoIterator<Item = String>) {
    let engine = &mut *connect(target);
    let counts = census(&mut Planner::probe(engine), &sample::everything());
    let switches = super::value(engine, "SELECT @@optimizer_switch");
    let flipped = switches.split(',').map(|switch| match switch.strip_suffix("=on") {
        Some(name) => format!("{name}=off"),
        None => switch.replace("=off", "=on"),
    });
    for label in flipped.chain(labels) {
        assert!(counts.get(&label).is_some_and(|count| *count >= QUERIES / 50), "{label}: {:?}", counts.get(&label));
    }
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_gets_every_switch_and_join_cache_level() {
    let levels = [0, 1, 3, 4, 5, 6, 7, 8].map(|level| format!("join_cache_level={level}"));
    assert_real_share(&variable("TQS_TEST_MARIADB"), levels);
}

#[test]
#[ignore = "needs MySQL"]
fn mysql_gets_every_switch_and_semijoin_strategy() {
    let strategies =
        ["FIRSTMATCH", "LOOSESCAN", "MATERIALIZATION", "DUPSWEEDOUT"].map(|name| format!("SEMIJOIN({name})"));
    assert_real_share(&variable("TQS_TEST_MYSQL"), strategies);
}
