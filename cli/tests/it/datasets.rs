//! `tqs schema`, and campaigns on a user's file.

use std::fs;

use serde_json::{Value, json};

use crate::harness::Sandbox;

#[test]
fn an_ambiguous_file_is_refused_until_the_flag_that_the_message_names_is_given() {
    let sandbox = Sandbox::new();
    let visit = |number: usize| format!("{number};{}/02/2024;{}\n", 1 + number % 4, ["Oslo", "Lima"][number % 2]);
    fs::write(sandbox.path("visits.csv"), format!("id;day;town\n{}", (0..24).map(visit).collect::<String>())).unwrap();
    for command in ["schema", "run --queries 1"] {
        let refused = sandbox.run(&format!("{command} --data visits.csv")).exits(2);
        assert!(refused.stderr.contains("--date-order dmy"), "{refused:?}");
    }

    let shown = sandbox.run("schema --data visits.csv --date-order dmy --json").exits(0);
    let schema: Value = serde_json::from_str(&shown.stdout).unwrap();
    assert_eq!((&schema["rows"], &schema["columns"]), (&json!(24), &json!(["id", "day", "town"])));
    assert_eq!(schema["fds"], json!([{"lhs": ["day"], "rhs": "town"}]));
    assert_eq!(schema["tables"][1]["referenced_by"], "t0");
    let exact = sandbox.run("schema --data visits.csv --date-order dmy --exact").exits(0);
    assert!(exact.stdout.contains("Minimal FDs: 3\n  id -> day\n  id -> town\n  day -> town\n"), "{exact:?}");
}

#[test]
fn a_single_cell_gives_a_campaign() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("cell.csv"), "select\n007\n").unwrap();
    sandbox.run("run --data cell.csv --grammar paper --queries 5 --seed 1").exits(0);
    assert_eq!(sandbox.json("tqs-out/summary.json")["targets"][0]["queries"], 5);
}
