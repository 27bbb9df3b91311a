//! Several versions of one engine: `--baseline`, `replay`, and `--known` across builds.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tqs_common::finding::Finding;

use crate::harness::*;

const RUN: &str = "run --seed 1 --queries 120 --max-walk 2 --without kqe --skip right-join,full-join";

/// Each engine is a flag, a version, and the words that it gets wrong.
fn tqs(sandbox: &Sandbox, arguments: &str, engines: &[(&str, &str)]) -> Outcome {
    let bridge =
        format!("exec:'{}' '{}/tests/versioned_bridge.py'", variable("TQS_TEST_PYTHON"), env!("CARGO_MANIFEST_DIR"));
    let engines = engines.iter().map(|(flag, build)| format!("--{flag}={bridge} {build}"));
    sandbox.spawn(Command::new(TQS).args(arguments.split_whitespace()).args(engines)).wait()
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn only_what_passes_on_the_baseline_is_new_and_replay_shows_where_each_script_fails() {
    let (sandbox, old, new) = (Sandbox::new(), "1 ' OR '", "2 ' OR ' DISTINCT");
    tqs(&sandbox, &format!("{RUN} --out fixed"), &[("target", old), ("baseline", new)]).exits(0);
    tqs(&sandbox, RUN, &[("target", new), ("baseline", old)]).exits(1);
    let replay = tqs(&sandbox, "replay tqs-out --json", &[("target", old), ("target", new)]).exits(1);
    let (table, findings): (Value, _) = (serde_json::from_str(&replay.stdout).unwrap(), findings(&sandbox));
    assert!(findings.iter().any(|it| it.known) && findings.iter().any(|it| !it.known), "{findings:#?}");
    for finding in &findings {
        assert_eq!(finding.known, finding.query.contains(" OR "), "{finding:#?}");
        let path = format!("tqs-out/findings/{}/repro.sql", finding.id);
        let row = table["scripts"].as_array().unwrap().iter().find(|row| row["path"] == path).unwrap();
        let cells = row["results"].as_array().unwrap().iter().map(|cell| json!([cell["version"], cell["outcome"]]));
        let on_old = if finding.known { "fails" } else { "passes" };
        assert_eq!(Value::from_iter(cells), json!([["1", on_old], ["2", "fails"]]));
    }
    let text = tqs(&sandbox, "replay tqs-out", &[("target", old), ("target", new)]).exits(1).stdout;
    assert!(text.starts_with("Toy 1    Toy 2    script\n") && text.contains("\npasses   FAILS    tqs-out/"), "{text}");
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn a_bug_of_two_versions_is_listed_once() {
    let outcome = tqs(&Sandbox::new(), RUN, &[("target", "1 ' OR '"), ("target", "2 ' OR ' DISTINCT")]).exits(1);
    let count = |start: &str| outcome.stdout.lines().filter(|line| line.starts_with(start)).count();
    let on_both = count("NEW wrong-result on Toy 1 and Toy 2,") + count("NEW wrong-result on Toy 2 and Toy 1,");
    let alone = ["NEW wrong-result on Toy 1,", "NEW wrong-result on Toy 2,"].map(count);
    assert!(on_both > 0 && alone[0] == 0 && alone[1] > 0, "{}", outcome.stdout);
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON"]
fn a_known_finding_covers_its_bug_by_its_script_whatever_its_stored_cause() {
    let (sandbox, target) = (Sandbox::new(), [("target", "1 DISTINCT")]);
    tqs(&sandbox, RUN, &target).exits(1);
    let before = findings(&sandbox);
    for (number, finding) in before.iter().flat_map(Finding::scripts).enumerate() {
        let mut stale =
            Finding { id: format!("old-{number}"), shape: [].into(), others: Vec::new(), ..finding.clone() };
        stale.cause.enablers.insert("a switch of another build".into());
        fs::create_dir_all(sandbox.path(format!("known/{number}"))).unwrap();
        fs::write(sandbox.path(format!("known/{number}/finding.json")), serde_json::to_vec(&stale).unwrap()).unwrap();
    }
    tqs(&sandbox, &format!("{RUN} --known known"), &target).exits(0);
    assert!(findings(&sandbox).iter().any(|finding| finding.id.starts_with("old-") && finding.occurrences > 0));
}
