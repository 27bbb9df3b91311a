//! TiDB, as far as a stand-in that follows its documentation can show.

use std::collections::BTreeMap;

use tqs_common::case::Case;
use tqs_common::control::Control;
use tqs_common::dialect::{DialectName, Feature};
use tqs_common::types::{Collation, Weights};
use tqs_common::{render, seed};
use tqs_worker::engine::Fault;
use tqs_worker::plans::Planner;

use super::stand_in::{Answer, StandIn};
use super::{connect, failure, sample, variants};

const VARIABLES: [(&str, &str); 11] = [
    ("character_set_server", "utf8mb4"),
    ("collation_database", "utf8mb4_bin"),
    ("tidb_hash_join_version", "optimized"),
    ("tidb_opt_join_reorder_threshold", "0"),
    ("tidb_enable_outer_join_reorder", "1"),
    ("tidb_enable_null_aware_anti_join", "1"),
    ("tidb_opt_insubq_to_join_and_agg", "1"),
    ("tidb_opt_agg_push_down", "0"),
    ("tidb_index_join_batch_size", "25000"),
    ("tidb_max_chunk_size", "1024"),
    ("tidb_enable_vectorized_expression", "1"),
];

/// A TiDB without the variables named.
pub fn tidb(lacking: &'static [&str]) -> StandIn {
    StandIn::start(move |statement, _| {
        if lacking.iter().chain(&["max_statement_time"]).any(|name| statement.contains(name)) {
            return Answer::Error(1193, "Unknown system variable");
        }
        match statement.strip_prefix("SELECT ").unwrap_or_default() {
            "version()" => Answer::value("8.0.11-TiDB-v8.5.8"),
            "slow" => Answer::Error(3024, "Query execution was interrupted, maximum statement execution time exceeded"),
            "forbidden" => Answer::Error(1815, "Internal : Can't find a proper physical plan for this query"),
            "unsupported" => Answer::Error(1105, "ON condition doesn't support subqueries yet"),
            "broken" => Answer::Error(1105, "runtime error: index out of range [2] with length 2"),
            lock if lock.starts_with("GET_LOCK") => Answer::value("1"),
            other => match VARIABLES.iter().find(|(name, _)| other.strip_prefix("@@") == Some(name)) {
                Some((_, value)) => Answer::value(value),
                None => Answer::Done,
            },
        }
    })
}

#[test]
fn tidb_is_recognised_and_its_session_is_pinned() {
    let server = tidb(&["tidb_enable_full_outer_join", "tidb_hash_join_version"]);
    let mut engine = connect(&server.url);
    let identity = engine.identity().clone();
    assert_eq!((&*identity.engine, &*identity.version, identity.dialect.name), ("TiDB", "8.5.8", DialectName::Tidb));
    assert_eq!(identity.dialect.default_collation, Collation::padded(Weights::CodePoints));
    assert!(!identity.dialect.has(Feature::FullJoin) && !identity.dialect.has(Feature::SubqueryInOn));
    let sessions = server.received("USE tqs_scratch_").len();
    for setting in ["max_execution_time = 2000", "tidb_enable_prepared_plan_cache = OFF", "tidb_enable_non_prepared"] {
        assert!(server.received(&format!("SET {setting}")).len() >= sessions, "{setting}");
    }
    let turned_off: Vec<_> = Planner::probe(&mut *engine).turned_off().into_iter().map(|off| off.what).collect();
    assert_eq!(turned_off, ["tidb_hash_join_version"]);
}

#[test]
fn a_full_join_is_native_where_its_variable_exists_and_scripts_then_set_it() {
    let dialect = connect(&tidb(&[]).url).identity().dialect;
    assert!(dialect.has(Feature::FullJoin));
    let case = Case { database: sample::database(), query: sample::chain(), controls: Vec::new() };
    assert!(render::script(&dialect, &case).setup.contains(&"SET tidb_enable_full_outer_join = ON".into()));
}

#[test]
fn errors_that_share_a_code_are_told_apart() {
    let engine = &mut *connect(&tidb(&[]).url);
    let faults =
        ["slow", "forbidden", "unsupported", "broken"].map(|what| failure(engine, &format!("SELECT {what}")).fault);
    assert_eq!(faults, [Fault::Limit, Fault::Refused, Fault::Refused, Fault::Internal]);
}

#[test]
fn plans_differ_by_operator_and_not_by_estimate() {
    let planner = Planner::probe(&mut *connect(&tidb(&[]).url));
    let plan = |join: &str, estimate: &str| {
        let rows = [
            [join, estimate, "root", "", "anti semi join, equal:[eq(t.a, u.a)]"],
            ["├─TableReader(Build)", estimate, "root", "", "data:TableFullScan"],
            ["│ └─TableFullScan", estimate, "cop[tikv]", "table:x1", "keep order:false, stats:pseudo"],
        ];
        planner.normalise(&rows.map(|row| row.map(|cell| Some(cell.into())).into()).into())
    };
    assert_eq!(plan("MergeJoin", "1.00"), plan("MergeJoin", "8000.00"));
    assert_ne!(plan("MergeJoin", "1.00").hash, plan("HashJoin", "1.00").hash);
    assert_eq!(plan("MergeJoin", "1.00").operators, ["antijoin", "merge join", "semijoin"]);
    assert_eq!(plan("IndexHashJoin", "1.00").operators, ["antijoin", "index hash join", "semijoin"]);
    assert_eq!(planner.explain_statement("SELECT 1"), "EXPLAIN FORMAT='brief' SELECT 1");
}

#[test]
fn scripts_with_any_control_can_be_replayed() {
    variants::scripts_with_any_control_can_be_replayed(&tidb(&[]).url);
}

/// Run with TQS_UPDATE_GOLDEN=1 to write the file anew.
#[test]
fn every_control_is_spelled_as_in_the_golden_file() {
    let mut engine = connect(&tidb(&[]).url);
    let (dialect, database, query) = (engine.identity().dialect, sample::database(), sample::everything());
    let mut planner = Planner::probe(&mut *engine);
    let mut random = seed::derive(1, "test", 0);
    // Of the many ways to aim a control, the first in alphabetical order: that holds whatever the weights are.
    let mut spellings = BTreeMap::<String, String>::new();
    for control in (0..4000).flat_map(|_| planner.variants(&database, &query, &mut random).concat()) {
        let names_many = matches!(&control, Control::Hint { tables, .. } if tables.len() > 1);
        let label = control.label() + if names_many { " of a whole join" } else { "" };
        let controls = [control];
        let spelling = match controls[0] {
            Control::Reorder(_) => continue,
            Control::Setting { .. } => render::change_settings(&dialect, &[], &controls).concat(),
            Control::Prepared => render::prepared(&dialect, "SELECT 1").join(";\n"),
            _ => variants::sql(&dialect, &query, &controls),
        };
        spellings.entry(label).and_modify(|known| *known = spelling.clone().min(known.clone())).or_insert(spelling);
    }
    let setup = render::script(&dialect, &Case { database, query, controls: Vec::new() }).setup;
    let setup = setup.iter().map(|statement| format!("{statement};\n"));
    let text: String = setup.chain(spellings.iter().map(|(label, sql)| format!("-- {label}\n{sql};\n"))).collect();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/engines/tidb.golden.sql");
    if std::env::var_os("TQS_UPDATE_GOLDEN").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    let golden = std::fs::read_to_string(path).unwrap();
    text.lines().zip(golden.lines()).for_each(|(line, expected)| assert_eq!(line, expected));
    assert_eq!(text.len(), golden.len());
}
