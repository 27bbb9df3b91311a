//! An engine in one file.

use std::fs;

use crate::harness::{Sandbox, variable};
use crate::real_engines::tqs;

const GUIDE: &str = include_str!("../../../docs/adding-an-engine.md");

fn first_block(language: &str) -> &'static str {
    GUIDE.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn the_guide_adds_an_engine_with_one_bridge_and_one_dialect_file() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("bridge.py"), first_block("python")).unwrap();
    fs::write(sandbox.path("myengine.toml"), first_block("toml")).unwrap();
    let target = format!("exec:'{}' bridge.py", variable("TQS_TEST_PYTHON"));
    // In the dialect that it extends, the engine's own meaning of LIKE is a wrong result.
    let script = "CREATE TABLE t (s TEXT); INSERT INTO t VALUES ('a'); SELECT s FROM t WHERE s LIKE 'A%';";
    fs::write(sandbox.path("like.sql"), script).unwrap();
    tqs(&sandbox, &target, "check like.sql").exits(1);
    tqs(&sandbox, &target, "check like.sql --dialect myengine.toml").exits(0);
    let campaign = "run --seed 1 --queries 300 --focus like --skip subqueries,derived,outer-join,expression-index";
    tqs(&sandbox, &target, &format!("{campaign} --dialect myengine.toml")).exits(0);
    let totals = &sandbox.json("tqs-out/summary.json")["targets"][0];
    assert_eq!((&totals["engine"], &totals["queries"]), (&"MyEngine".into(), &300.into()));
    assert!(totals["features"]["like"].as_u64() > Some(150) && totals["features"]["using"].is_null());
}

#[test]
fn a_worker_brings_a_dialect_that_its_server_has_never_seen() {
    let (sandbox, elsewhere) = (Sandbox::new(), Sandbox::new());
    let printed = elsewhere.run("dialect sqlite").exits(0).stdout;
    fs::write(elsewhere.path("mine.toml"), printed.replace("[features]", "[features]\ninner-join = false")).unwrap();
    let (server, address) = sandbox.server("--queries 200");
    let worker = format!("worker --server {address} --token {} --target sqlite::memory:", sandbox.token);
    elsewhere.run(&format!("{worker} --dialect mine.toml")).exits(0);
    server.wait().exits(0);
    let totals = &sandbox.json("tqs-out/summary.json")["targets"][0];
    assert!(totals["joins"]["left"].as_u64() > Some(0) && totals["joins"]["inner"] == 0, "{totals:#}");
}

#[test]
fn a_wrong_dialect_is_refused_before_anything_runs() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("mine.toml"), "name = 'mine'\nextends = 'sqlite'\n[spelling]\nanalyse = 'X'").unwrap();
    sandbox.run("run --dialect mine.toml").refuses("mine.toml, line 4: spelling.analyse: unknown field");
    sandbox.run("run --dialect missing.toml").refuses("cannot read missing.toml");
    fs::write(sandbox.path("mine.toml"), "name = 'mine'\nextends = 'postgres'").unwrap();
    sandbox.run("run --dialect mine.toml").refuses("needs a target of the form postgres://");
    sandbox.run("dialect oracle").refuses("they are sqlite, mysql");
}
