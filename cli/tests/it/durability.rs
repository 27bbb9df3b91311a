//! Nothing is lost or counted twice, whatever dies.

use std::fs;
use std::process::Command;
use std::time::Duration;

use rand::RngExt;
use tqs_common::finding::Finding;
use tqs_common::seed;
use tqs_common::work::Submission;
use tqs_worker::tester::Desk;

use crate::harness::*;

#[test]
fn twenty_kills_end_at_exactly_the_limit() {
    let (sandbox, flags) = (Sandbox::new(), "--queries 2500 --lease-timeout 2s --seed 3");
    let (mut server, address) = sandbox.server(flags);
    let worker = || sandbox.start(&format!("worker --server {address} --target sqlite::memory:"));
    let mut workers = [worker(), worker()];
    // Its unfinished target keeps the campaign open until the last kill.
    let toy = sandbox.toy(&address);
    eventually("both targets", || (sandbox.status(&address)["targets"].as_array()?.len() == 2).then_some(()));
    let mut random = seed::derive(1, "kills", 0);
    for kill in 0..20 {
        toy.submit(kill, examined(&format!("toy-{}", kill % 4)));
        std::thread::sleep(Duration::from_millis(random.random_range(0..900)));
        match random.random_range(0..4) {
            victim @ 0..2 => workers[victim] = worker(),
            _ => {
                drop(server);
                server = sandbox.server_at(&address, flags).0;
            }
        }
    }
    while verify_batch(&toy) {}
    toy.leave(None).unwrap();
    server.wait().exits(1);

    let summary = sandbox.json("tqs-out/summary.json");
    for target in summary["targets"].as_array().unwrap() {
        let (findings, mismatches) = if target["engine"] == "Toy" { (4, 20) } else { (0, 0) };
        assert_eq!([&target["queries"], &target["findings"], &target["mismatches"]], [2500, findings, mismatches]);
    }
    assert_eq!(sandbox.json("tqs-out/findings/toy-3/finding.json")["occurrences"], 5);
}

#[test]
fn a_worker_waits_out_sigterm_and_ends_with_the_campaign() {
    let sandbox = Sandbox::new();
    let (server, address) = sandbox.server("");
    let mut worker = sandbox.start(&format!("worker --server {address} --target sqlite::memory:"));
    let queries = || sandbox.status(&address)["targets"][0]["queries"].as_u64().unwrap_or(0);
    eventually("a verified query", || (queries() > 0).then_some(()));
    server.signal("TERM");
    server.wait().exits(0);
    let before = sandbox.json("tqs-out/summary.json");
    worker.await_log("waiting for it");

    let (server, _) = sandbox.server_at(&address, "");
    let stored = before["targets"][0]["queries"].as_u64().unwrap();
    assert!(queries() >= stored);
    eventually("more queries", || (queries() > stored).then_some(()));
    sandbox.run(&format!("stop --server {address}")).exits(0);
    worker.wait().exits(0);
    server.wait().exits(0);
    assert_eq!(sandbox.json("tqs-out/summary.json")["seed"], before["seed"]);
}

#[test]
fn a_second_server_on_the_folder_is_refused() {
    let sandbox = Sandbox::new();
    let (_server, address) = sandbox.server("");
    sandbox.run(&format!("server --listen 127.0.0.1:0 {QUICK} --fresh")).refuses("another tqs is using tqs-out");
    sandbox.run(&format!("server --listen {address} --out other")).refuses("cannot listen");
    assert_eq!(sandbox.status(&address)["state"], "running");
}

#[test]
fn a_full_disk_stops_the_server_and_the_worker_keeps_its_finding() {
    let sandbox = Sandbox::new();
    // A limit on the size of files is a full disk that needs no privileges.
    let limited = format!("trap '' XFSZ; ulimit -f 8192; exec \"$0\" server --listen 127.0.0.1:0 {QUICK}");
    let mut server = sandbox.spawn(Command::new("sh").args(["-c", &limited, TQS]));
    let address = server.address("listening for workers on ");
    let toy = sandbox.toy(&address);
    toy.submit(1, examined("small"));
    eventually("the first finding", || sandbox.path("tqs-out/findings/small").exists().then_some(()));
    toy.submit(2, Submission::Examined(Box::new(Finding { setup: vec!["x".repeat(9 << 20)], ..finding("large") })));
    server.wait().refuses("cannot write the store");
    assert!(sandbox.run("report").exits(0).stdout.contains("findings/small"));

    let (_server, _) = sandbox.server_at(&address, "");
    toy.leave(None).unwrap();
    assert_eq!(sandbox.status(&address)["targets"][0]["findings"], 2);
}

#[test]
fn a_folder_that_cannot_be_written_stops_the_server_and_the_store_has_the_finding() {
    let sandbox = Sandbox::new();
    let (server, address) = sandbox.server("");
    fs::write(sandbox.path("tqs-out/findings"), "a file in the folder's place").unwrap();
    let toy = sandbox.toy(&address);
    toy.submit(1, examined("toy-1"));
    server.wait().refuses("cannot create tqs-out/findings/toy-1");
    fs::remove_file(sandbox.path("tqs-out/findings")).unwrap();
    sandbox.run("report").exits(0);
    assert_eq!(sandbox.json("tqs-out/findings/toy-1/finding.json")["occurrences"], 1);
}

#[test]
fn a_damaged_store_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    let (store, text) = (sandbox.path("tqs-out/campaign.db"), "not a database ".repeat(100));
    fs::create_dir(sandbox.path("tqs-out")).unwrap();
    fs::write(&store, &text).unwrap();
    sandbox.run("run --queries 1").refuses("cannot open the store");
    assert_eq!(fs::read_to_string(store).unwrap(), text);
}
