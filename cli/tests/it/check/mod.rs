//! `tqs check` and `tqs replay`, as a user runs them.

mod scripts;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::harness::variable;

const SQLITE: &str = "sqlite::memory:";
const BRIDGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../deploy/bridge.py");
pub const DUMPS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/dumps");
const SCRIPT: &str = "create table t (a int, b bigint);\ninsert into t values (1, 9007199254740993), (2, null);\n";

struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

fn tqs(folder: &Path, target: &str, arguments: &[&str]) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tqs"));
    let output = command.current_dir(folder).args(arguments).args(["--target", target]).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn folder_with(files: &[(&str, String)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn check_works_out_the_rows_without_reading_the_header() {
    let folder = folder_with(&[("q.sql", format!("-- expected: []\n{SCRIPT}select * from t left join t u using (a)"))]);
    let ran = tqs(folder.path(), SQLITE, &["check", "q.sql", "--json"]);
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    assert!(
        ran.stdout.contains(r#""expected": [[1,9007199254740993,9007199254740993],[2,null,null]]"#),
        "{}",
        ran.stdout
    );
    assert!(serde_json::from_str::<Value>(&ran.stdout).unwrap()["executions"].as_u64().unwrap() > 1);
}

#[test]
fn a_refused_script_runs_nothing_and_names_its_line() {
    let folder = folder_with(&[
        (
            "attach.sql",
            format!("-- expected: []\n{SCRIPT}ATTACH 'made.db' AS m;\nCREATE TABLE m.t (a INT);\nSELECT 1;"),
        ),
        ("load.sql", format!("{SCRIPT}\nSELECT load_extension('x');")),
    ]);
    for (command, file, cause) in
        [("check", "attach.sql", "ATTACH"), ("replay", "attach.sql", "ATTACH"), ("check", "load.sql", "LOAD_EXTENSION")]
    {
        let ran = tqs(folder.path(), SQLITE, &[command, file]);
        assert_eq!(ran.code, 2);
        assert!(ran.stderr.contains(&format!("{file}: line 4: ")) && ran.stderr.contains(cause), "{}", ran.stderr);
    }
    assert!(!folder.path().join("made.db").exists());
}

#[test]
fn replay_says_which_still_fail() {
    let script = |rows| format!("-- expected: {rows}\n{SCRIPT}SELECT a FROM t;\n");
    let folder = folder_with(&[("fixed.sql", script("[[2],[1]]")), ("open.sql", script("[[1]]"))]);
    let ran = tqs(folder.path(), SQLITE, &["replay", "."]);
    assert_eq!(ran.code, 1);
    assert!(
        ran.stdout.starts_with("passes  ./fixed.sql\nFAILS   ./open.sql: rows: 0 missing, 1 extra\n"),
        "{}",
        ran.stdout
    );
    assert_eq!(tqs(folder.path(), SQLITE, &["replay", "fixed.sql"]).code, 0);
    assert_eq!(tqs(folder.path(), SQLITE, &["replay", "fixed.sql", "absent"]).code, 2);
    assert_eq!(tqs(folder_with(&[]).path(), SQLITE, &["replay", "."]).code, 2);
}

#[test]
#[ignore = "needs Python and the shared folder"]
fn a_pinned_engines_known_bug_is_found_reduced_and_replayed() {
    let bugs = [
        ("duckdb", "duckdb-row-not-in"),
        ("duckdb", "duckdb-not-exists-with-null"),
        ("turso", "turso-left-inner-left"),
    ];
    for (engine, bug) in bugs {
        let target = format!("exec:'{}' '{BRIDGE}' {engine}", variable("TQS_TEST_PYTHON"));
        let text = std::fs::read_to_string(format!("{}/known-bugs/{bug}.sql", variable("TQS_TEST_SHARED"))).unwrap();
        let folder = folder_with(&[("bug.sql", text)]);
        let ran = tqs(folder.path(), &target, &["check", "bug.sql", "--out", "out", "--json"]);
        assert_eq!(ran.code, 1, "{bug}: {}", ran.stderr);
        let report: Value = serde_json::from_str(&ran.stdout).unwrap();
        assert!(report["fails_as_written"] == true && report["findings"][0]["reduced"] == true, "{report}");
        assert!(folder.path().join("out/report.html").exists());
        assert_eq!(tqs(folder.path(), &target, &["replay", "out"]).code, 1, "{bug}");
    }
}

fn expected(target: &str, script: &str) -> String {
    let folder = folder_with(&[("query.sql", script.into())]);
    let ran = tqs(folder.path(), target, &["check", "query.sql", "--json"]);
    assert_eq!(ran.code, 0, "{}{}", ran.stdout, ran.stderr);
    serde_json::from_str::<Value>(&ran.stdout).unwrap()["expected"].to_string()
}

#[test]
fn sqlite_merges_columns_of_two_types_into_the_left_one() {
    let script =
        "CREATE TABLE t (a INT); INSERT INTO t VALUES (7), (8); CREATE TABLE u (a TEXT); INSERT INTO u VALUES ('07');
        SELECT a FROM t JOIN u USING (a);";
    assert_eq!(expected(SQLITE, script), "[[7]]");
}

#[test]
#[ignore = "needs TQS_TEST_MYSQL and TQS_TEST_POSTGRES"]
fn a_function_may_give_a_date() {
    let table = "CREATE TABLE t (a INT); INSERT INTO t VALUES (32), (32), (NULL);";
    for (target, call) in [("TQS_TEST_MYSQL", "MAKEDATE(2020, a)"), ("TQS_TEST_POSTGRES", "make_date(2020, 2, a - 31)")]
    {
        let script = format!("{table} SELECT DISTINCT {call} FROM t;");
        assert_eq!(expected(&variable(target), &script), r#"[[null],["2020-02-01"]]"#);
    }
}
