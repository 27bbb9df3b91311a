//! `tqs schema`, and campaigns on a user's file.

use std::fs;

use serde_json::{Value, json};

use crate::check::DUMPS;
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

#[test]
fn each_tools_dump_and_an_sqlite_file_give_their_own_tables() {
    for name in
        ["mariadb-dump.sql", "mysqldump.sql", "pg_dump.sql", "pg_dump-inserts.sql", "sqlite3-dump.sql", "shop.sqlite"]
    {
        let sandbox = Sandbox::new();
        fs::copy(format!("{DUMPS}/{name}"), sandbox.path("data")).unwrap();
        let schema: Value = serde_json::from_str(&sandbox.run("schema --data data --json").exits(0).stdout).unwrap();
        let (author, book) = (&schema["tables"][0], &schema["tables"][1]);
        assert_eq!(
            (&author["name"], &author["key"], &author["rows"]),
            (&json!("author"), &json!(["id"]), &json!(3)),
            "{name}"
        );
        assert_eq!(
            (&book["types"][3], &author["indexes"][0]["unique"]),
            (&json!("DECIMAL(6,2)"), &json!(true)),
            "{name}"
        );
        let key = json!([{"columns": ["author_id"], "parent": "author", "parent_columns": ["id"], "declared": true}]);
        assert_eq!(book["foreign_keys"], key, "{name}");
        sandbox.run("run --data data --queries 40 --seed 1 --without kqe").exits(0);
        assert_eq!(sandbox.json("tqs-out/summary.json")["targets"][0]["queries"], 40, "{name}");
        assert!(fs::read_to_string(sandbox.path("tqs-out/report.html")).unwrap().contains("author_id"), "{name}");
    }
}

#[test]
fn text_that_is_no_table_is_refused_by_name() {
    let sandbox = Sandbox::new();
    for (text, format) in [
        ("[\n  {\n    \"a\": 1\n  }\n]\n", "JSON"),
        ("\u{feff} {\r\n  \"a\": [1]\r\n}\r\n", "JSON"),
        ("<?xml version=\"1.0\"?>\n<rows>\n</rows>\n", "XML"),
        ("- id: 1\n  name: a\n- id: 2\n  name: b\n", "YAML"),
        ("| a | b |\n|---|---|\n| 1 | 2 |\n", "drawn for people"),
    ] {
        fs::write(sandbox.path("data"), text).unwrap();
        sandbox.run("run --data data --queries 1").refuses(format);
    }
}
