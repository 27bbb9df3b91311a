//! TiDB, as far as a stand-in that follows its documentation can show.

use std::collections::BTreeMap;
use std::sync::Mutex;

use tqs_common::case::Case;
use tqs_common::compare::Rule;
use tqs_common::control::Control;
use tqs_common::dialect::{DialectName, Feature};
use tqs_common::types::{Collation, Type, Weights};
use tqs_common::typing::Typed;
use tqs_common::value::Value;
use tqs_common::work::Identity;
use tqs_common::{render, seed};
use tqs_worker::engine::Fault;
use tqs_worker::plans::Planner;

use super::stand_in::{Answer, StandIn};
use super::{connect, failure, run, sample, variants};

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

/// What came after version 5.4.
const SINCE_5_4: &[&str] = &[
    "prepared_plan_cache",
    "tidb_enable_full_outer_join",
    "tidb_hash_join_version",
    "tidb_enable_outer_join_reorder",
    "tidb_enable_null_aware_anti_join",
];
const HINTS_SINCE_5_4: &[&str] = &["LEADING(", "HASH_JOIN_BUILD(", "NO_HASH_JOIN(", "SEMI_JOIN_REWRITE("];
const DEAD: &str = "tqs_scratch_000000000000dead";
/// In use for over an hour, so that its lock has lapsed.
const OLD: &str = "tqs_scratch_00000000000001d0";

/// TiDB 8.5, without the variables named.
pub fn tidb(lacking: &'static [&str]) -> StandIn {
    start("8.0.11-TiDB-v8.5.8", lacking, &[])
}

fn start(version: &'static str, lacking: &'static [&str], unknown_hints: &'static [&str]) -> StandIn {
    let (is_5_4, previous) = (version.ends_with("v5.4.3"), Mutex::new(String::new()));
    StandIn::start(move |statement, _| {
        let previous = std::mem::replace(&mut *previous.lock().unwrap(), statement.into());
        if lacking.iter().chain(&["max_statement_time"]).any(|name| statement.contains(name)) {
            return Answer::Error(1193, "Unknown system variable");
        }
        let warning = |code: &str, message: &str| Answer::Rows(vec![["Warning", code, message].map(Into::into).into()]);
        match statement.strip_prefix("SELECT ").unwrap_or(statement) {
            "version()" => Answer::value(version),
            "CONNECTION_ID()" => Answer::value("405"),
            "SHOW DATABASES" => Answer::Rows(vec![vec![DEAD.into()], vec![OLD.into()]]),
            "SHOW WARNINGS" if unknown_hints.iter().chain(&["TQS_"]).any(|hint| previous.contains(hint)) => {
                warning("1064", "Optimizer hint syntax error")
            }
            "SHOW WARNINGS" => warning("1815", "Optimizer Hint is inapplicable"),
            "cut" => Answer::HangUp,
            "slow" => Answer::Error(3024, "Query execution was interrupted, maximum statement execution time exceeded"),
            "unsupported" => Answer::Error(1105, "ON condition doesn't support subqueries yet"),
            "broken" => Answer::Error(1105, "runtime error: index out of range [2] with length 2"),
            "unresolved" => Answer::Error(1105, "Some columns of TopN_9 cannot find the reference from its child(ren)"),
            query if query.ends_with("planless") => {
                Answer::Error(1815, "Internal : Can't find a proper physical plan for this query")
            }
            query if query.contains("general_ci <>") => Answer::value(if is_5_4 { "1" } else { "0" }),
            query if query.contains("cluster_processlist") => {
                Answer::value(if query.contains(OLD) { "1" } else { "0" })
            }
            query if query.contains("processlist WHERE id = 405 AND") => Answer::value("405"),
            query if query.starts_with("GET_LOCK") && is_5_4 => {
                Answer::Error(1235, "function GET_LOCK has only noop implementation in tidb now")
            }
            query if query.starts_with("GET_LOCK") => Answer::value("1"),
            other => match VARIABLES.iter().find(|(name, _)| other.strip_prefix("@@") == Some(name)) {
                Some((_, value)) => Answer::value(value),
                None => Answer::Done,
            },
        }
    })
}

#[test]
fn version_5_4_connects_and_gets_its_own_collations_and_hints() {
    let server = start("5.7.25-TiDB-v5.4.3", SINCE_5_4, HINTS_SINCE_5_4);
    let mut engine = connect(&server.url);
    let Identity { version, dialect, .. } = engine.identity().clone();
    assert_eq!((&*version, &*dialect.description().name), ("5.4.3", "tidb-binary"));
    let column = Typed::column(&dialect, Type::TEXT);
    assert_eq!(Rule::new(&dialect, column, column).unwrap().equal(&Value::text("a"), &Value::text("a ")), Ok(false));
    assert_eq!(dialect.spelling().collations, [(Collation::BINARY, "utf8mb4_bin")]);
    let planner = Planner::probe(&mut *engine);
    let hints: Vec<_> = planner.offered().filter_map(|(_, name)| name).collect();
    assert!(hints.contains(&"STREAM_AGG") && hints.contains(&"INL_JOIN"), "{hints:?}");
    assert!(HINTS_SINCE_5_4.iter().all(|hint| !hints.contains(&hint.trim_end_matches('('))), "{hints:?}");
    assert_eq!(server.received(&format!("DROP DATABASE IF EXISTS {DEAD}")), [""; 0], "swept without locks");
}

#[test]
fn a_database_whose_lock_has_lapsed_is_kept_while_a_session_is_in_it() {
    let server = tidb(&[]);
    connect(&server.url);
    let dropped = [DEAD, OLD].map(|name| server.received(&format!("DROP DATABASE IF EXISTS {name}")).len());
    assert_eq!(dropped, [1, 0]);
    assert_eq!(server.received(&format!("SELECT GET_LOCK('{OLD}'")), [""; 0], "waited for a lock that may be held");
}

#[test]
fn a_lost_session_is_ended_by_its_own_number() {
    let server = tidb(&[]);
    let engine = &mut *connect(&server.url);
    assert_eq!(failure(engine, "SELECT cut").fault, Fault::Lost);
    engine.recover(&|| false).unwrap();
    assert_eq!(server.received("KILL"), ["KILL TIDB 405"]);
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
    for (query, fault) in [
        ("slow", Fault::Limit),
        ("unsupported", Fault::Refused),
        ("broken", Fault::Internal),
        ("unresolved", Fault::Internal),
        ("/*+ NO_HASH_JOIN(x0) */ planless", Fault::Refused),
        ("/*+ HASH_JOIN(x0) */ planless", Fault::Internal),
        ("planless", Fault::Internal),
    ] {
        let error = run(engine, &["SELECT /*+ NO_MERGE_JOIN(x0) */ 1", &format!("SELECT {query}")]).error;
        assert_eq!(error.unwrap().fault, fault, "{query}");
    }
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
