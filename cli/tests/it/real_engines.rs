//! Whole campaigns on real engines: no false alarm on sound ones, and real bugs in pinned builds that have them.

use std::process::Command;

use serde_json::Value;
use tqs_common::finding::{Finding, Kind};

use crate::harness::{Outcome, Sandbox, TQS, findings, variable};

pub fn bridge(engine: &str) -> String {
    format!("exec:'{}' '{}/../deploy/bridge.py' {engine}", variable("TQS_TEST_PYTHON"), env!("CARGO_MANIFEST_DIR"))
}

pub fn tqs(sandbox: &Sandbox, target: &str, arguments: &str) -> Outcome {
    let mut command = Command::new(TQS);
    sandbox
        .spawn(command.args(arguments.split_whitespace()).args(["--target", target]).env("RUST_BACKTRACE", "0"))
        .wait()
}

fn totals(sandbox: &Sandbox, out: &str) -> Value {
    let totals = sandbox.json(&format!("{out}/summary.json"))["targets"][0].clone();
    assert_eq!(totals["oracle_faults"], 0, "{totals:#}");
    totals
}

fn confirmed_wrong_results(sandbox: &Sandbox) -> Vec<Finding> {
    let findings = findings(sandbox).into_iter();
    findings.filter(|finding| finding.kind == Kind::WrongResult && finding.confirmed && finding.reduced).collect()
}

fn has_no_false_alarm(target: &str, queries: u64) {
    let sandbox = Sandbox::new();
    // These engines have true bugs there, which docs/bugs.md lists.
    let skip = "offset,rollup,grouping-sets";
    tqs(&sandbox, target, &format!("run --seed 1 --queries {queries} --workers 1 --skip {skip}")).exits(0);
    let totals = totals(&sandbox, "tqs-out");
    assert_eq!((&totals["queries"], &totals["mismatches"]), (&queries.into(), &0.into()));
    assert!(totals["executions"].as_u64() > Some(3 * queries), "{totals:#}");
    assert!(totals["joins"].as_object().unwrap().values().all(|count| count.as_u64() > Some(0)), "{totals:#}");
}

#[test]
fn sqlite_gets_no_false_alarm() {
    has_no_false_alarm("sqlite::memory:", 2000);
}

#[test]
#[ignore = "needs TQS_TEST_POSTGRES"]
fn postgres_gets_no_false_alarm() {
    has_no_false_alarm(&variable("TQS_TEST_POSTGRES"), 1200);
}

/// These builds are not pinned, so they need not have a bug. What is reported must be there, though.
#[test]
#[ignore = "needs TQS_TEST_MARIADB and TQS_TEST_MYSQL"]
fn what_is_found_in_mariadb_and_mysql_replays() {
    for target in ["TQS_TEST_MARIADB", "TQS_TEST_MYSQL"].map(variable) {
        let sandbox = Sandbox::new();
        // Other tests share these servers, and the paper's grammar is the less likely to crash them.
        let code = tqs(&sandbox, &target, "run --seed 1 --queries 600 --grammar paper").code;
        let totals = totals(&sandbox, "tqs-out");
        assert_eq!((code, &totals["queries"]), (Some((totals["findings"] != 0).into()), &600.into()));
        for finding in confirmed_wrong_results(&sandbox) {
            tqs(&sandbox, &target, &format!("replay tqs-out/findings/{}", finding.id)).exits(1);
        }
    }
}

/// A second engine must give the expected rows, and a rerun that knows the findings must pass.
fn finds_a_real_bug(engine: &str, witness: &str, flags: &str) {
    let (sandbox, target, flags) = (Sandbox::new(), bridge(engine), format!("{flags} --workers 1"));
    tqs(&sandbox, &target, &format!("run {flags}")).exits(1);
    totals(&sandbox, "tqs-out");
    let findings = confirmed_wrong_results(&sandbox);
    // The witness has other collations.
    let portable = findings.iter().filter(|finding| !finding.script().contains(" COLLATE "));
    let smallest = portable.min_by_key(|finding| finding.script().len()).expect("a wrong result");
    assert!(smallest.script().lines().count() <= 20, "{}", smallest.script());
    let replay = format!("replay tqs-out/findings/{}", smallest.id);
    tqs(&sandbox, &target, &replay).exits(1);
    // The settings are the first engine's own.
    let script = smallest.script();
    let portable: String = script.split_inclusive('\n').filter(|line| !line.starts_with("SET ")).collect();
    std::fs::write(sandbox.path("portable.sql"), portable).unwrap();
    tqs(&sandbox, witness, "replay portable.sql").exits(0);
    tqs(&sandbox, &target, &format!("run {flags} --known tqs-out --out again")).exits(0);
    assert!(totals(&sandbox, "again")["mismatches"].as_u64() > Some(0));
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON and TQS_TEST_POSTGRES"]
fn a_seeded_campaign_finds_a_real_bug_in_the_pinned_duckdb() {
    let flags = "--seed 1 --queries 150 --skip settings,writes,function,results,derived --focus row-in";
    finds_a_real_bug("duckdb", &variable("TQS_TEST_POSTGRES"), flags);
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON and TQS_TEST_POSTGRES"]
fn a_seeded_campaign_finds_a_real_bug_in_the_pinned_datafusion() {
    let flags =
        "--seed 1 --queries 150 --skip settings,writes,function,results,derived --focus in-subquery,negated-subquery";
    finds_a_real_bug("datafusion", &variable("TQS_TEST_POSTGRES"), flags);
}

/// DataFusion carries out a write when it explains it.
#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn explaining_a_write_leaves_the_tables_as_they_were() {
    let sandbox = Sandbox::new();
    let flags = "--seed 1 --queries 100 --workers 1 --skip settings,function,results,derived --focus writes";
    tqs(&sandbox, &bridge("datafusion"), &format!("run {flags}")).exits(1);
    for finding in findings(&sandbox) {
        assert!(finding.confirmed, "{}", finding.script());
    }
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn a_seeded_campaign_finds_a_real_bug_in_the_pinned_turso() {
    finds_a_real_bug("turso", "sqlite::memory:", "--seed 1 --queries 1200");
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn clickhouse_is_held_to_its_own_meaning_of_in() {
    let sandbox = Sandbox::new();
    let table = "CREATE TABLE t (a INT) ENGINE = Memory; INSERT INTO t VALUES (1), (NULL);";
    let query = "SELECT 2 NOT IN (SELECT y.a FROM t AS y), x.a NOT IN (5, NULL) FROM t AS x;";
    std::fs::write(sandbox.path("query.sql"), format!("{table} {query}")).unwrap();
    let outcome = tqs(&sandbox, &bridge("clickhouse"), "check query.sql --json").exits(0);
    let expected = &serde_json::from_str::<Value>(&outcome.stdout).unwrap()["expected"];
    assert_eq!(expected.to_string(), "[[1,null],[1,1]]");
}

#[test]
#[ignore = "needs TQS_TEST_COCKROACH and TQS_TEST_POSTGRES"]
fn a_compatible_server_is_held_to_its_own_meaning_of_null_order_and_real() {
    let sandbox = Sandbox::new();
    let table = "CREATE TABLE t (a INT, b REAL); INSERT INTO t VALUES (1, 1.1), (NULL, 2);";
    for query in ["SELECT a FROM t ORDER BY a LIMIT 1", "SELECT a FROM t WHERE b = CAST(1.1 AS DOUBLE PRECISION)"] {
        std::fs::write(sandbox.path("query.sql"), format!("{table} {query};")).unwrap();
        for target in ["TQS_TEST_COCKROACH", "TQS_TEST_POSTGRES"].map(variable) {
            tqs(&sandbox, &target, "check query.sql").exits(0);
        }
    }
}

#[test]
#[ignore = "needs TQS_TEST_COCKROACH"]
fn a_campaign_runs_on_a_compatible_server_less_what_it_refuses() {
    let (sandbox, target) = (Sandbox::new(), variable("TQS_TEST_COCKROACH"));
    let code = tqs(&sandbox, &target, "run --seed 1 --queries 300").code;
    let totals = totals(&sandbox, "tqs-out");
    assert_eq!((code, &totals["queries"]), (Some((totals["findings"] != 0).into()), &300.into()));
    let turned_off = totals["turned_off"].as_array().unwrap();
    assert!(turned_off.iter().any(|off| off["what"] == "LATERAL"), "{totals:#}");
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON, TQS_TEST_SEEKDB and TQS_TEST_COCKROACH"]
fn the_listed_bugs_of_the_pinned_builds_still_fail() {
    let (sandbox, folder) = (Sandbox::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/bugs"));
    let builds = [
        ("DuckDB 1.2.0", bridge("duckdb")),
        ("Turso 0.6.1", bridge("turso")),
        ("DataFusion 52.0.0", bridge("datafusion")),
        ("ClickHouse 25.8.2.1", bridge("clickhouse")),
        ("OceanBase 1.4.0.0", variable("TQS_TEST_SEEKDB")),
        ("CockroachDB 19.2.7", variable("TQS_TEST_COCKROACH")),
    ];
    for (build, target) in builds {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let header = format!("-- engine: {build}\n");
        // Other tests share the servers, which must neither hang nor crash.
        let outages = ["-- error: no answer", "-- error: the server closed the connection"];
        let is_wanted = |text: String| text.contains(&header) && !outages.iter().any(|it| text.contains(it));
        let scripts: Vec<_> = paths.filter(|path| is_wanted(std::fs::read_to_string(path).unwrap())).collect();
        let outcome =
            sandbox.spawn(Command::new(TQS).arg("replay").args(&scripts).args(["--target", &target])).wait().exits(1);
        assert!(outcome.stdout.contains(&format!("\n{} still failing, 0 passing", scripts.len())), "{outcome:#?}");
    }
}
