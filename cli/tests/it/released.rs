//! Campaigns that released builds stored open whole in this one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tqs_common::dialect::{Dialect, DialectName};
use tqs_common::finding::Finding;
use tqs_common::work::{Identity, Submission};
use tqs_worker::link::{Halt, Session};
use tqs_worker::tester::Desk;

use crate::harness::{Sandbox, verify_batch};
use crate::real_engines::{bridge, tqs};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/76a6e46");
const CAMPAIGNS: [&str; 3] = ["finished", "plans", "interrupted"];

fn with_copies() -> Sandbox {
    let sandbox = Sandbox::new();
    assert!(
        Command::new("cp").arg("-R").arg(format!("{RELEASED}/.")).arg(sandbox.path("")).status().unwrap().success()
    );
    sandbox
}

fn stored(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&fs::read(Path::new(RELEASED).join(path)).unwrap()).unwrap()
}

/// The campaign's `finding.json` files, relative to the fixtures.
fn findings_of(campaign: &str) -> Vec<PathBuf> {
    let folder = Path::new(campaign).join("findings");
    let names = fs::read_dir(Path::new(RELEASED).join(&folder)).unwrap();
    names.map(|entry| folder.join(entry.unwrap().file_name()).join("finding.json")).collect()
}

/// Later builds may add fields, and change none.
#[track_caller]
fn assert_holds(now: &Value, before: &Value, path: &str) {
    match (now, before) {
        (Value::Object(now), Value::Object(before)) => {
            before.iter().for_each(|(key, value)| assert_holds(&now[key], value, &format!("{path}.{key}")))
        }
        (Value::Array(now), Value::Array(before)) if now.len() == before.len() => {
            now.iter().zip(before).for_each(|(now, before)| assert_holds(now, before, path))
        }
        _ => assert_eq!(now, before, "{path}"),
    }
}

#[test]
fn their_reports_are_written_again_with_all_that_they_held() {
    let (sandbox, mut kinds) = (with_copies(), BTreeSet::new());
    for campaign in CAMPAIGNS {
        let summary = format!("{campaign}/summary.json");
        fs::remove_dir_all(sandbox.path(campaign).join("findings")).unwrap();
        fs::remove_file(sandbox.path(&summary)).unwrap();
        sandbox.run(&format!("report {campaign}")).exits(0);
        assert_holds(&sandbox.json(&summary), &stored(&summary), &summary);
        let page = fs::read_to_string(sandbox.path(campaign).join("report.html")).unwrap();
        for path in findings_of(campaign) {
            let (before, name) = (stored(&path), path.to_str().unwrap());
            assert_holds(&sandbox.json(name), &before, name);
            assert!(page.contains(before["id"].as_str().unwrap()), "{name}");
            let script = path.with_file_name("repro.sql");
            assert_eq!(fs::read(sandbox.path(&script)).unwrap(), fs::read(Path::new(RELEASED).join(script)).unwrap());
            kinds.insert(before["kind"].as_str().unwrap().to_owned());
        }
    }
    assert_eq!(Vec::from_iter(kinds), ["crash", "error", "flaky", "plan-mismatch", "wrong-result"]);
}

#[test]
fn an_interrupted_one_is_resumed_and_keeps_its_counts_and_findings() {
    let (sandbox, before) = (with_copies(), stored("interrupted/summary.json"));
    assert!(sandbox.run("run --time 10s --out interrupted").stderr.contains("resuming the campaign"));
    let now = sandbox.json("interrupted/summary.json");
    assert_eq!((&now["state"], &now["seed"]), (&"finished".into(), &before["seed"]));
    assert_holds(&now["targets"][0], &before["targets"][0], "the first target");
    assert_eq!(now["targets"][1]["engine"], "SQLite");
    for path in findings_of("interrupted") {
        assert_holds(&sandbox.json(path.to_str().unwrap()), &stored(&path), "a finding");
    }
}

#[test]
fn their_findings_cover_their_bugs_as_known() {
    let sandbox = with_copies();
    let (server, address) = sandbox.server("--queries 1 --known finished plans interrupted");
    let findings: Vec<Finding> =
        CAMPAIGNS.into_iter().flat_map(findings_of).map(|path| serde_json::from_value(stored(path)).unwrap()).collect();
    let workers = ["Faulty", "Turso"].map(|engine| {
        let dialect = Dialect::new(DialectName::Sqlite);
        let identity = Identity { engine: engine.into(), version: "later".into(), dialect, turned_off: Vec::new() };
        let worker = Session::join(&sandbox.client(&address), &identity, Halt::default());
        for (number, finding) in (1..).zip(findings.iter().filter(|finding| finding.engine == engine)) {
            worker.submit(number, Submission::Examined(Box::new(finding.clone())));
        }
        assert!(verify_batch(&worker));
        worker
    });
    workers.into_iter().for_each(|worker| worker.leave(None).unwrap());
    server.wait().exits(0);
    let summary = sandbox.json("tqs-out/summary.json");
    let mismatches = summary["targets"].as_array().unwrap().iter().map(|it| it["mismatches"].as_u64().unwrap());
    assert_eq!(mismatches.sum::<u64>(), findings.len() as u64);
}

#[test]
fn their_scripts_replay_and_pass_on_a_sound_engine() {
    let scripts = CAMPAIGNS.into_iter().flat_map(findings_of).count();
    let outcome = with_copies().run("replay finished plans interrupted --target sqlite::memory:").exits(0);
    assert!(outcome.stdout.contains(&format!("0 still failing, {scripts} passing")), "{outcome:#?}");
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn their_scripts_still_fail_on_the_build_that_they_were_found_in() {
    let sandbox = with_copies();
    let of_turso = |path: &PathBuf| stored(path)["engine"] == "Turso";
    let paths: Vec<_> = CAMPAIGNS.into_iter().flat_map(findings_of).filter(of_turso).collect();
    assert_eq!(paths.len(), 5);
    for path in paths {
        tqs(&sandbox, &bridge("turso"), &format!("replay {}", path.with_file_name("repro.sql").display())).exits(1);
    }
}
