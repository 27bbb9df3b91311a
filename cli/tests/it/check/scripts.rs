//! `tqs check` on SQL as people have it: dumps, many queries, and queries that the oracle cannot judge.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::{BRIDGE, DUMPS, SQLITE, folder_with, tqs};
use crate::harness::{TQS, variable};

const QUERIES: &str = "
SELECT a.name, b.title, p.price FROM author a JOIN book b ON b.author_id = a.id LEFT JOIN priced p ON p.id = b.id;
SELECT name, RANK() OVER (ORDER BY a.id) FROM author a JOIN book b ON b.author_id = a.id;";

/// The exit code, and what `--json` prints.
fn check(target: &str, files: &[(&str, String)], before: &[&str]) -> (i32, Value) {
    let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
    let ran = tqs(folder_with(files).path(), target, &[&["check", "--json"], before, &names].concat());
    (ran.code, serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{}", ran.stderr)))
}

fn each(report: &Value, field: &str) -> Value {
    report["queries"].as_array().unwrap().iter().map(|query| query[field].clone()).collect()
}

fn assert_dump_is_checked(target: &str, dump: &str) {
    let (code, report) = check(target, &[("q.sql", QUERIES.into())], &[&format!("{DUMPS}/{dump}")]);
    assert_eq!((code, each(&report, "verdict")), (0, json!(["right", "right"])), "{dump}: {report}");
    let expected = json!([
        ["Ada O'Neil", "Joins", 12.5],
        ["Ada O'Neil", "two\nlines", 7.25],
        ["Zoë; -- Ünal", "/* not a comment */", null]
    ]);
    let ranks = json!([["Ada O'Neil", 1], ["Ada O'Neil", 1], ["Zoë; -- Ünal", 3]]);
    assert_eq!(each(&report, "expected"), json!([expected, ranks]), "{dump}");
}

#[test]
fn sqlites_dump_is_the_setup_of_the_queries_after_it() {
    assert_dump_is_checked(SQLITE, "sqlite3-dump.sql");
}

#[test]
#[ignore = "needs servers"]
fn servers_dumps_work_unedited() {
    assert_dump_is_checked(&variable("TQS_TEST_MARIADB"), "mariadb-dump.sql");
    assert_dump_is_checked(&variable("TQS_TEST_MYSQL"), "mysqldump.sql");
    assert_dump_is_checked(&variable("TQS_TEST_POSTGRES"), "pg_dump.sql");
    assert_dump_is_checked(&variable("TQS_TEST_POSTGRES"), "pg_dump-inserts.sql");
}

fn assert_world_is_read_back(target: &str) {
    let script = "DROP TABLE IF EXISTS t; CREATE TEMPORARY TABLE t (a INT, s VARCHAR(9), unused TIME);
        INSERT INTO t (a, s) VALUES ('1', 1), (2, 2); INSERT INTO t (a, s) SELECT 3, 'c' UNION SELECT 4, 'd';
        CREATE TABLE u AS SELECT a AS b FROM t; UPDATE u SET b = b * 10; ALTER TABLE u ADD c INT DEFAULT 2;
        SELECT s, b FROM t JOIN u ON b = a * 10 AND a < c;
        UPDATE u SET c = 9; DELETE FROM t WHERE a < 4;
        SELECT s, b FROM t JOIN u ON b = a * 10 AND a < c;";
    let (code, report) = check(target, &[("q.sql", script.into())], &[]);
    assert_eq!((code, each(&report, "expected")), (0, json!([[["1", 10]], [["d", 40]]])), "{target}: {report}");
}

#[test]
fn each_query_meets_the_tables_as_the_engine_then_holds_them() {
    assert_world_is_read_back(SQLITE);
}

#[test]
#[ignore = "needs servers and Python"]
fn other_engines_tables_are_read_back() {
    for server in ["TQS_TEST_MARIADB", "TQS_TEST_MYSQL", "TQS_TEST_POSTGRES"] {
        assert_world_is_read_back(&variable(server));
    }
    assert_world_is_read_back(&format!("exec:'{}' '{BRIDGE}' duckdb", variable("TQS_TEST_PYTHON")));
}

#[test]
fn one_query_that_cannot_be_judged_stops_no_other() {
    let first = "CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 1), (1, 2);
        SELECT nothing_at_all FROM t;
        SELECT a, b FROM t LIMIT 1;
        SELECT load_extension('x');
        SELECT SUM(b) OVER (ROWS CURRENT ROW EXCLUDE TIES) FROM t;";
    let files = [
        ("first.sql", first.into()),
        ("refused.sql", "CREATE TABLE t (a INT);\nATTACH 'f' AS f; SELECT 1; SELECT 2".into()),
        (
            "anew.test",
            "statement ok\nCREATE TABLE t AS SELECT CAST(7 AS INT) AS a\n\nquery I\nSELECT a FROM t\n----\n0\n".into(),
        ),
    ];
    let (code, report) = check(SQLITE, &files, &[]);
    assert_eq!(code, 2);
    assert_eq!(each(&report, "verdict"), json!(["not-run", "open", "not-run", "plans-agree", "not-run", "right"]));
    assert_eq!(each(&report, "line"), json!([2, 3, 4, 5, 2, 5]));
    assert_eq!(report["queries"][1]["why"], "LIMIT without an order; only the number of rows was compared");
    assert_eq!((&report["expected"], &report["summary"]["not-run"]), (&json!([[7]]), &json!(3)));
}

#[test]
fn a_file_starts_from_the_setup_before_it_unless_it_makes_the_same_tables() {
    let files = [
        ("setup.sql", "CREATE TABLE t (a INT); INSERT INTO t VALUES (1)"),
        ("own.sql", "CREATE TABLE u (a INT); INSERT INTO t VALUES (2); SELECT COUNT(*) FROM t"),
        ("more.sql", "SELECT SUM(a) FROM t"),
        ("other.sql", "CREATE TABLE u (a INT); SELECT COUNT(*) FROM t"),
        ("whole.sql", "CREATE TABLE t (a INT); SELECT COUNT(*) FROM t"),
    ];
    let (_, report) = check(SQLITE, &files.map(|(name, text)| (name, text.into())), &[]);
    assert_eq!(each(&report, "expected"), json!([[[2]], [[3]], [[1]], [[0]]]));
}

#[test]
fn a_dash_is_standard_input() {
    let mut command = Command::new(TQS);
    command.args(["check", "-", "--target", SQLITE]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"sqlite> SELECT 1;\n1\nsqlite> SELECT random();\n").unwrap();
    let printed = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(printed.contains("2 queries: 1 right, 0 wrong, 0 plans agree, 0 plans differ, 1 open"), "{printed}");
}

#[test]
fn a_key_join_of_ten_thousand_rows_has_a_truth() {
    let script = "CREATE TABLE t (id INTEGER PRIMARY KEY);
        WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000) INSERT INTO t SELECT i FROM n;
        SELECT COUNT(*) FROM t JOIN t u ON u.id = t.id;";
    let (code, report) = check(SQLITE, &[("q.sql", script.into())], &[]);
    assert_eq!((code, &report["expected"]), (0, &json!([[10000]])));
}

#[test]
fn a_reason_names_the_construct() {
    let tables = "CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 1); CREATE INDEX i ON t (a) WHERE b > 0;";
    let queries = "SELECT 1 FROM t WHERE a NOTNULL;
                   SELECT (WITH w AS (SELECT x.a) SELECT * FROM w) FROM t x;
                   SELECT 1 FROM t LEFT JOIN (t x, t y) ON TRUE;";
    let (_, report) = check(SQLITE, &[("q.sql", format!("{tables}{queries}"))], &[]);
    let why = each(&report, "why").to_string();
    assert!(["NOTNULL", "outer reference in WITH", "list of tables"].iter().all(|name| why.contains(name)), "{why}");
}

#[test]
fn a_joining_write_is_judged_unless_the_oracle_cannot_work_it_out() {
    let script = "CREATE TABLE t (a INT); INSERT INTO t VALUES (1), (2); UPDATE t SET a = a + 1; SELECT a FROM t;
                  DELETE FROM t WHERE a IN (SELECT a + 1 FROM t); SELECT a FROM t; SELECT t.a FROM t, t u;
                  UPDATE t SET a = (SELECT MAX(a) + 1 FROM t); SELECT a FROM t;";
    let (_, report) = check(SQLITE, &[("q.sql", script.into())], &[]);
    assert_eq!(each(&report, "expected"), json!([[[2], [3]], [[2]], [[2]], null]));
}

/// Checks the script, and replays its one finding.
fn only_finding(target: &str, script: &str) -> Value {
    let folder = folder_with(&[("q.sql", script.into())]);
    let ran = tqs(folder.path(), target, &["check", "q.sql", "--json", "--out", "out"]);
    assert_eq!((ran.code, tqs(folder.path(), target, &["replay", "out"]).code), (1, 1), "{}", ran.stdout);
    let report: Value = serde_json::from_str(&ran.stdout).unwrap();
    let findings = each(&report, "findings")
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|it| it.as_array().unwrap().clone())
        .collect::<Vec<_>>();
    assert_eq!(findings.len(), 1, "{report}");
    findings[0].clone()
}

#[test]
#[ignore = "needs Python"]
fn a_pinned_engines_bug_beyond_the_oracle_is_found_by_its_plans() {
    let script = "CREATE TABLE apart (a INT); INSERT INTO apart VALUES (1);
        CREATE TABLE t (a INT); INSERT INTO t VALUES (1); CREATE TABLE u (a INT);
        WITH w AS (SELECT 2 AS c FROM u)
        SELECT COUNT(*) OVER (ROWS CURRENT ROW EXCLUDE TIES) FROM t LEFT JOIN (t x JOIN w ON c = 3) ON TRUE;";
    let finding = only_finding(&format!("exec:'{}' '{BRIDGE}' duckdb", variable("TQS_TEST_PYTHON")), script);
    assert_eq!(
        (&finding["kind"], &finding["truth"], &finding["confirmed"]),
        (&json!("plan-mismatch"), &json!("plans"), &json!(true))
    );
    assert!(!finding["setup"].to_string().contains("apart"), "{finding}");
}

#[test]
#[ignore = "needs Python and the shared folder"]
fn a_failure_that_needs_the_original_setup_keeps_it_and_is_one_finding_for_two_queries() {
    let script =
        std::fs::read_to_string(variable("TQS_TEST_SHARED") + "/reports/sqlite3-right-join-expression-index.sql")
            .unwrap();
    let twice = format!("{script}\n{}", script.trim_end().lines().last().unwrap());
    let finding = only_finding(&format!("exec:'{}' '{BRIDGE}' sqlite3", variable("TQS_TEST_PYTHON")), &twice);
    assert_eq!((&finding["confirmed"], &finding["reduced"]), (&json!(true), &json!(false)));
    assert!(finding["setup"].to_string().contains("(width * 2)"), "{finding}");
}

fn assert_scalars_are_borrowed(target: &str, ty: &str, [low, high]: [&str; 2]) {
    let script = format!(
        "CREATE TABLE t (s VARCHAR(9), v {ty}); INSERT INTO t VALUES ('ab', {low}), ('c', {high});
        CREATE TABLE u (n INT, v {ty}); INSERT INTO u VALUES (2, {high});
        SELECT UPPER(s), n FROM t LEFT JOIN u ON LENGTH(s) = n;
        SELECT s, n FROM t JOIN u ON t.v < u.v;"
    );
    let (code, report) = check(target, &[("q.sql", script)], &[]);
    let expected = json!([[["AB", 2], ["C", null]], [["ab", 2]]]);
    assert_eq!((code, each(&report, "expected")), (0, expected), "{target}: {report}");
}

#[test]
fn functions_and_mixed_columns_have_a_truth_on_sqlite() {
    assert_scalars_are_borrowed(SQLITE, "", ["'z'", "X'00'"]);
}

#[test]
#[ignore = "needs servers"]
fn functions_and_other_types_and_collations_have_a_truth_on_servers() {
    let [mariadb, mysql, postgres] = ["TQS_TEST_MARIADB", "TQS_TEST_MYSQL", "TQS_TEST_POSTGRES"].map(variable);
    assert_scalars_are_borrowed(&mariadb, "VARCHAR(9) COLLATE latin1_swedish_ci", ["'z'", "'ä'"]);
    assert_scalars_are_borrowed(&mysql, "TIME", ["'-01:00:00'", "'00:30:00'"]);
    assert_scalars_are_borrowed(&postgres, "INTERVAL", ["'9 hours'", "'1 day'"]);
}
