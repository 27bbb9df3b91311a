//! Status, control and many workers.

use std::process::Command;

use serde_json::Value;
use tqs_worker::link::Session;
use tqs_worker::tester::Desk;

use crate::harness::*;

#[test]
fn a_hundred_workers_stay_connected_while_status_answers() {
    let sandbox = Sandbox::new();
    let (server, address) = sandbox.server("");
    let toys: Vec<Session> = (0..100).map(|_| sandbox.toy(&address)).collect();
    let workers = || sandbox.status(&address)["targets"][0]["workers"].as_u64();
    eventually("100 workers", || (workers() == Some(100)).then_some(()));
    for _ in 0..10 {
        assert_eq!(workers(), Some(100));
    }
    toys[0].submit(1, examined("toy-1"));
    assert_eq!(toys[0].known_causes().len(), 1);
    eventually("all to know the cause", || toys.iter().all(|toy| toy.known_causes().len() == 1).then_some(()));
    sandbox.run(&format!("stop --server {address}")).exits(0);
    eventually("all to stop", || toys.iter().all(Desk::stopping).then_some(()));
    assert!(!server.log().contains("fell silent"));
}

#[test]
fn pause_resume_and_stop_show_in_the_status_stream() {
    let sandbox = Sandbox::new();
    let (server, address) = sandbox.server("");
    let watcher = sandbox.start(&format!("status --server {address} --watch --json"));
    eventually("the first status", || watcher.output().contains("running").then_some(()));
    let toy = sandbox.toy(&address);
    assert!(verify_batch(&toy));
    toy.leave(None).unwrap();
    let order = |order| sandbox.run(&format!("{order} --server {address}")).exits(0).stdout;

    assert_eq!(order("pause"), "The campaign is paused.\n");
    eventually("the pause", || watcher.output().contains("paused").then_some(()));
    assert_eq!(sandbox.status(&address)["seconds"], sandbox.status(&address)["seconds"]);
    assert_eq!(order("resume"), "The campaign is running.\n");
    order("stop");
    server.wait().exits(0);
    let last: Value = serde_json::from_str(watcher.wait().exits(0).stdout.lines().last().unwrap()).unwrap();
    assert_eq!(last, sandbox.json("tqs-out/summary.json"));
}

#[test]
#[ignore = "needs TQS_TEST_PYTHON, with grpcio and grpcio-reflection"]
fn a_python_client_finds_its_way_through_reflection() {
    let python = std::env::var("TQS_TEST_PYTHON").expect("TQS_TEST_PYTHON");
    let sandbox = Sandbox::new();
    let (server, address) = sandbox.server("");
    let toy = sandbox.toy(&address);
    toy.submit(1, examined("toy-1"));
    assert!(verify_batch(&toy));
    toy.leave(None).unwrap();
    let client = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reflection_client.py");
    let answers = sandbox.spawn(Command::new(python).args([client, &address])).wait().exits(0).stdout;
    let answers: Value = serde_json::from_str(&answers).unwrap();
    assert_eq!(answers["health"]["status"], "SERVING");
    assert_eq!(answers["status"]["targets"][0]["engine"], "Toy");
    assert!(answers["finding"]["reproSql"].as_str().unwrap().ends_with("SELECT 1;\n"));
    assert_eq!(answers["stop"]["state"], "STATE_STOPPING");
    server.wait().exits(1);
}
