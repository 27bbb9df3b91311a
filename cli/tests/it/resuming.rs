//! What may differ when a campaign is resumed.

use std::fs;

use crate::harness::*;

fn interrupt(sandbox: &Sandbox, flags: &str) -> String {
    let mut server = sandbox.start(&format!("server --listen 127.0.0.1:0 {flags}"));
    server.await_log("listening for workers");
    server.signal("INT");
    server.wait().stderr
}

#[test]
fn limits_may_be_raised_and_not_lowered() {
    let sandbox = Sandbox::new();
    interrupt(&sandbox, &format!("--time 1h --queries 20 {QUICK}"));
    assert!(interrupt(&sandbox, &format!("--time 2h --queries 30 {QUICK}")).contains("resuming"));
    sandbox.run(&format!("run --time 1h --queries 30 {QUICK}")).refuses("--time was 7200.0, is now 3600.0");
    sandbox.run(&format!("run --time 2h {QUICK}")).refuses("--queries was 30, is now unset");
    assert!(sandbox.run(&format!("run --time 2h --queries 40 {QUICK}")).exits(0).stderr.contains("resuming"));
    assert_eq!(sandbox.json("tqs-out/summary.json")["targets"][0]["queries"], 40);
}

#[test]
fn a_data_file_is_known_by_its_content() {
    let sandbox = Sandbox::new();
    let rows = |first: u32| (first..60).map(|row| format!("{row},{},c{}\n", row % 7, row % 7)).collect::<String>();
    let write = |name: &str, first| fs::write(sandbox.path(name), "id,kind,name\n".to_owned() + &rows(first)).unwrap();
    write("a.csv", 0);
    write("copy.csv", 0);
    write("b.csv", 1);
    interrupt(&sandbox, "--time 1h --data a.csv");
    for spelling in ["copy.csv", "./a.csv", sandbox.path("a.csv").to_str().unwrap()] {
        assert!(interrupt(&sandbox, &format!("--time 1h --data {spelling}")).contains("resuming"), "{spelling}");
    }
    sandbox.run("run --time 1h --data b.csv").refuses("is now \"b.csv\"");
    write("a.csv", 2);
    sandbox.run("run --time 1h --data a.csv").refuses("--data a.csv has changed");
}
