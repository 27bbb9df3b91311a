//! `tqs run`, exit codes, and the output folder.

use std::fs;
use std::net::TcpListener;
use std::process::Command;

use serde_json::Value;
use tqs_common::work::Submission;
use tqs_worker::tester::Desk;

use crate::harness::*;

#[test]
fn one_seed_gives_one_digest_and_exactly_the_queries_asked_for() {
    let sandbox = Sandbox::new();
    let digest = |seed| {
        sandbox.run(&format!("run --queries 350 --seed {seed} --max-walk 3")).exits(0);
        let summary = sandbox.json("tqs-out/summary.json");
        assert_eq!((&summary["seed"], &summary["state"]), (&Value::from(seed), &"finished".into()));
        assert_eq!(summary["targets"][0]["queries"], 350);
        summary["targets"][0]["query_digest"].clone()
    };
    let first = digest(1);
    assert_eq!(digest(1), first);
    assert_ne!(digest(2), first);
}

/// A campaign in which a stand-in worker makes `submission`.
fn campaign_with(sandbox: &Sandbox, flags: &str, submission: Submission) -> Outcome {
    let (server, address) = sandbox.server(&format!("--queries 10 {flags}"));
    let toy = sandbox.toy(&address);
    toy.submit(1, submission);
    while verify_batch(&toy) {}
    toy.leave(None).unwrap();
    server.wait()
}

#[test]
fn a_new_finding_fails_the_run_a_known_one_does_not_and_neither_is_lost() {
    let sandbox = Sandbox::new();
    let first = campaign_with(&sandbox, "", examined("toy-1")).exits(1);
    assert!(first.stdout.contains("tqs-out/findings/toy-1/repro.sql"), "{first:?}");
    let script = fs::read_to_string(sandbox.path("tqs-out/findings/toy-1/repro.sql")).unwrap();
    assert!(script.ends_with("SELECT 1;\n"));

    campaign_with(&sandbox, "--known tqs-out", Submission::Repeat("toy-1".into())).exits(0);
    assert_eq!(sandbox.json("tqs-out/findings/toy-1/finding.json")["known"], true);
    assert_eq!(sandbox.json("tqs-out/earlier/1/findings/toy-1/finding.json")["known"], false);

    campaign_with(&sandbox, "--known tqs-out/findings/toy-1", examined("toy-2")).exits(1);
}

#[test]
fn report_writes_everything_again_from_the_store() {
    let sandbox = Sandbox::new();
    campaign_with(&sandbox, "", examined("toy-1")).exits(1);
    let names = ["summary.json", "report.html", "junit.xml", "findings/toy-1/repro.sql", "findings/toy-1/finding.json"];
    let paths = names.map(|name| sandbox.path("tqs-out").join(name));
    let contents = || paths.each_ref().map(|path| fs::read_to_string(path).unwrap());
    let before = contents();
    paths.iter().for_each(|path| fs::remove_file(path).unwrap());
    sandbox.run("report tqs-out").exits(0);
    assert_eq!(contents(), before);
    sandbox.run("report elsewhere").refuses("holds no campaign");
}

#[test]
fn a_campaign_that_verifies_nothing_could_not_test() {
    let sandbox = Sandbox::new();
    sandbox.server("--time 200ms").0.wait().refuses("no worker joined");

    let (server, address) = sandbox.server("");
    sandbox.toy(&address).leave(Some("the engine is on fire".into())).unwrap();
    sandbox.run(&format!("stop --server {address}")).exits(0);
    server.wait().refuses("could not test Toy 1: the engine is on fire");
}

#[test]
fn a_target_that_hangs_up_is_named_without_its_password() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let sandbox = Sandbox::new();
    for scheme in ["mysql", "postgres"] {
        let outcome = sandbox.run(&format!("run --target {scheme}://someone:hunter2@{address}/x")).refuses(&address);
        assert!(!outcome.stderr.contains("hunter2"), "{outcome:?}");
    }
    assert!(!sandbox.path("tqs-out").exists());
}

#[test]
fn bad_flags_are_refused_by_name() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("finding.json"), "{").unwrap();
    for (arguments, cause) in [
        ("run --time soon", "such as 90s"),
        ("run --time 0", "above zero"),
        ("run --noise 1.5", "from 0 to 1"),
        ("run --noise NaN", "from 0 to 1"),
        ("run --queries 0", "--queries"),
        ("run --workers 0", "--workers"),
        ("run --without luck", "embedding"),
        ("run --data absent.csv", "absent.csv"),
        ("run --known absent", "--known absent"),
        ("run --known finding.json", "is not a finding"),
        ("run --out finding.json/out", "cannot create the output folder"),
        ("status --server ftp://127.0.0.1:1", "http:// or https://"),
    ] {
        sandbox.run(arguments).refuses(cause);
    }
}

#[test]
fn ctrl_c_writes_everything_and_the_same_flags_resume() {
    let sandbox = Sandbox::new();
    let command = format!("run --time 1h {QUICK}");
    let mut run = sandbox.start(&command);
    run.await_log("starting a campaign");
    let summary = || fs::read(sandbox.path("tqs-out/summary.json")).map(|json| serde_json::from_slice::<Value>(&json));
    eventually("a verified query", || (summary().ok()?.unwrap()["targets"][0]["queries"].as_u64()? > 0).then_some(()));
    run.signal("INT");
    run.wait().exits(0);
    let before = sandbox.json("tqs-out/summary.json");
    assert_eq!(before["state"], "interrupted");

    sandbox.run(&format!("{command} --noise 0.5")).refuses("--noise was 0.15, is now 0.5");
    let mut resumed = sandbox.start(&command);
    resumed.await_log(&format!("with seed {}", before["seed"]));
    eventually("more queries", || {
        let queries = |summary: &Value| summary["targets"][0]["queries"].as_u64();
        (queries(&summary().ok()?.unwrap()) > queries(&before)).then_some(())
    });
    drop(resumed);
    sandbox.run(&format!("run --queries 5 --fresh {QUICK}")).exits(0);
    assert_eq!(sandbox.json("tqs-out/earlier/1/summary.json")["seed"], before["seed"]);
}

#[test]
fn a_second_run_needs_no_logging_to_set_the_first_aside() {
    let sandbox = Sandbox::new();
    for seed in ["1", "2"] {
        let arguments = ["TQS_LOG=off", TQS, "run", "--queries", "3", "--seed", seed];
        sandbox.spawn(Command::new("env").args(arguments).args(QUICK.split_whitespace())).wait().exits(0);
    }
    assert_eq!(sandbox.json("tqs-out/earlier/1/summary.json")["seed"], 1);
}

#[test]
fn logs_can_be_json() {
    let outcome = Sandbox::new().run("run --known absent --log-format json").refuses("absent");
    let lines: Vec<Value> = outcome.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.last().unwrap()["level"], "ERROR");
}

#[test]
fn help_has_no_secret_and_completions_have_the_flags() {
    let sandbox = Sandbox::new();
    assert!(!sandbox.run("server --help").exits(0).stdout.contains(&sandbox.token));
    assert!(sandbox.run("completions bash").exits(0).stdout.contains("--max-walk"));
}
