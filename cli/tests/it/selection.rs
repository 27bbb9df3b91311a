//! `tqs features`, `--skip` and `--focus`.

use serde_json::Value;

use crate::harness::Sandbox;

fn counts(sandbox: &Sandbox, flags: &str) -> impl Fn(&str) -> u64 + use<> {
    sandbox.run(&format!("run --seed 1 --queries 400 --without kqe {flags}")).exits(0);
    let features = sandbox.json("tqs-out/summary.json")["targets"][0]["features"].clone();
    move |name| features[name].as_u64().unwrap_or(0)
}

#[test]
fn the_list_has_what_the_target_can_do() {
    let list = |flags: &str| -> Vec<Value> {
        let printed = Sandbox::new().run(&format!("features --json {flags}")).exits(0).stdout;
        serde_json::from_str::<Value>(&printed).unwrap()["features"].as_array().unwrap().clone()
    };
    let find = |list: &[Value], name: &str| list.iter().find(|feature| feature["name"] == name).cloned();
    let (all, of_sqlite) = (list(""), list("--target sqlite::memory:"));
    assert_eq!(find(&all, "lateral").unwrap()["group"], "derived");
    assert!(
        find(&of_sqlite, "lateral").or(find(&of_sqlite, "hint")).is_none() && find(&of_sqlite, "anti-join").is_some()
    );
    assert_eq!(find(&of_sqlite, "setting").unwrap()["members"][0], "automatic_index");
}

#[test]
fn what_is_skipped_is_never_used_and_what_is_focused_on_mostly_is() {
    let (sandbox, names) = (Sandbox::new(), ["left-join", "setting", "index", "force-index", "exists"]);
    let usual = counts(&sandbox, "");
    assert!(names.iter().all(|name| usual(name) > 0) && usual("having") < 100 && usual("materialize") < 100);
    let skipping = counts(&sandbox, "--skip left-join,settings,index --skip exists");
    assert_eq!(names.map(skipping), [0; 5]);
    let focusing = counts(&sandbox, "--focus having,materialize");
    assert!(focusing("having") > 200 && focusing("materialize") > 200);
}

#[test]
fn a_choice_that_cannot_be_met_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run("run --skip lft-join").refuses("the nearest are left-join");
    sandbox.run("run --skip joins --focus left-join").refuses("--skip rules out");
    sandbox.run("run --skip joins,subqueries,derived --without kqe").refuses("--skip leaves no query");
    assert!(!sandbox.path("tqs-out/campaign.db").exists());
}

#[test]
fn a_campaign_resumes_only_under_the_same_choice() {
    let sandbox = Sandbox::new();
    let (server, _) = sandbox.server("--skip left-join,settings");
    server.signal("TERM");
    server.wait();
    sandbox.run(&format!("server --listen 127.0.0.1:0 {}", crate::harness::QUICK)).refuses("--skip was");
    sandbox.server("--skip settings,left-join").0.await_log("resuming");
}
