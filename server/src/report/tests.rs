use tqs_common::finding::{Finding, Kind};
use tqs_common::rows::Listing;
use tqs_common::work::TurnedOff;

use super::*;
use crate::snapshot::*;

const HOSTILE: &str =
    "</pre></title><script>alert(1)</script>\"' onload=x ]]> &amp; {{ 7*7 }} \0\u{1b}\u{202e}\u{ffff}\n```\n";

fn listing(columns: &str, rows: &[&[Option<&str>]]) -> Option<Listing> {
    let rows = rows.iter().map(|row| row.iter().map(|cell| cell.map(str::to_owned)).collect()).collect();
    Some(Listing { columns: columns.into(), rows })
}

fn finding() -> Finding {
    Finding {
        id: "a1b2".into(),
        engine: "Engine".into(),
        version: "1.0".into(),
        title: "A hashed join loses a row".into(),
        confirmed: true,
        reduced: true,
        setup: vec!["CREATE TABLE t (a INT, s TEXT)".into()],
        query: "SELECT a, s\nFROM t".into(),
        expected: listing("IT", &[&[Some("2"), Some("")], &[Some("10"), None]]),
        actual: listing("IT", &[&[Some("2"), Some("")]]),
        missing: listing("IT", &[&[Some("10"), None]]),
        extra: listing("IT", &[]),
        triggers: vec!["join_cache_level=4".into()],
        cures: vec!["no index".into()],
        wrong_plan: Some("hash join".into()),
        right_plan: Some("nested loop".into()),
        ..Finding::default()
    }
}

/// A campaign in which every text is `text`.
fn campaign_of(text: &str) -> Snapshot {
    let text_rows = listing("T", &[&[Some(text)]]);
    let finding = Finding {
        id: text.into(),
        engine: text.into(),
        version: text.into(),
        title: text.into(),
        setup: vec![text.into()],
        query: text.into(),
        expected: text_rows.clone(),
        actual: text_rows.clone(),
        missing: text_rows.clone(),
        extra: text_rows,
        error: Some(text.into()),
        triggers: vec![text.into()],
        cures: vec![text.into()],
        wrong_plan: Some(text.into()),
        right_plan: Some(text.into()),
        ..Finding::default()
    };
    let target = TargetSummary {
        engine: text.into(),
        version: text.into(),
        joins: [(text.into(), 1)].into(),
        skips: [(text.into(), 1)].into(),
        turned_off: vec![TurnedOff { what: text.into(), why: text.into() }],
        failure: Some(text.into()),
        ..TargetSummary::default()
    };
    let column = SchemaColumn { name: text.into(), sql_type: text.into() };
    let table = SchemaTable { name: text.into(), rows: 1, columns: vec![column] };
    let edge = |child, parent| SchemaEdge { child, child_columns: vec![0], parent, parent_columns: vec![0] };
    Snapshot {
        suspects: Vec::new(),
        summary: Summary { targets: vec![target], ..Summary::default() },
        findings: vec![Finding { known: true, ..finding.clone() }, finding],
        timelines: vec![vec![TimelinePoint {
            plan_fragments: 0,
            seconds: 10.0,
            queries: 9,
            graph_classes: 4000,
            findings: 1,
        }]],
        schema: Some(SchemaGraph { tables: vec![table; 2], edges: vec![edge(0, 1), edge(1, 0), edge(1, 7)] }),
        live: false,
    }
}

fn campaign(queries: u64, findings: Vec<Finding>) -> Snapshot {
    let target = TargetSummary { engine: "Engine".into(), version: "1.0".into(), queries, ..TargetSummary::default() };
    Snapshot { summary: Summary { targets: vec![target], ..Summary::default() }, findings, ..Snapshot::default() }
}

#[test]
fn hostile_text_adds_no_markup() {
    let markup = |report: &str| report.matches(['<', '>', '"']).collect::<String>();
    for report in [html, junit] {
        let hostile = report(&campaign_of(HOSTILE));
        assert!(hostile.contains("&lt;script&gt;alert(1)") && hostile.contains("&amp;amp; {{ 7*7 }}"), "{hostile}");
        assert_eq!(markup(&hostile), markup(&report(&campaign_of("plain"))));
        assert!(!hostile.contains(['\0', '\u{1b}', '\u{202e}', '\u{ffff}']));
    }
}

#[test]
fn the_page_stands_alone_and_shows_a_finding_in_full() {
    let mut snapshot = Snapshot { findings: vec![finding()], ..campaign_of("plain") };
    let page = html(&snapshot);
    for part in ["1 new finding", "1 row missing", "join_cache_level=4", "no index", "hash join", "nested loop"] {
        assert!(page.contains(part), "{part}");
    }
    assert!(page.contains(r#"points="72.0,212.0 520.0,12.0""#) && page.contains("4,000"));
    assert!(!["://", "src=", "refresh"].iter().any(|request| page.contains(request)));
    snapshot.live = true;
    assert!(html(&snapshot).contains(r#"http-equiv="refresh""#));
}

#[test]
fn an_untested_campaign_does_not_look_like_a_clean_one() {
    assert!(html(&campaign(5, vec![])).contains("Nothing new found"));
    assert!(junit(&campaign(5, vec![])).contains(r#"tests="1" failures="0" errors="0""#));
    for untested in [campaign(0, vec![]), Snapshot::default()] {
        assert!(html(&untested).contains("Could not test"));
        assert!(junit(&untested).contains(r#"errors="1""#) && junit(&untested).contains("<error "));
    }
}

#[test]
fn what_matters_most_is_first_and_a_bug_is_one_row_across_versions() {
    let of = |id: &str, needs: &str| {
        let cause = tqs_common::cause::Cause { traits: [needs.into()].into(), ..Default::default() };
        Finding { id: id.into(), cause, ..finding() }
    };
    let findings = [
        Finding { known: true, fails_by_default: true, ..of("known", "a") },
        Finding { confirmed: false, ..of("unconfirmed", "b") },
        of("hinted", "c"),
        Finding { fails_by_default: true, ..of("default", "d") },
        Finding { version: "2.0".into(), ..of("twin", "d") },
    ];
    let rows: Vec<Vec<&str>> = triage(&findings).iter().map(|row| row.iter().map(|it| &*it.id).collect()).collect();
    assert_eq!(rows, [&["default", "twin"][..], &["hinted"], &["unconfirmed"], &["known"]]);
}

#[test]
fn a_report_and_a_mysql_test_have_all_that_the_script_needs() {
    let database = vec!["CREATE DATABASE tqs CHARACTER SET utf8mb4;".into(), "USE tqs;".into()];
    let setting = tqs_common::finding::Setting { build: "1.0-debug".into(), tqs: "9.9".into(), database };
    let printed =
        tqs_common::finding::Printed { names: vec!["a".into(), "s".into()], rows: finding().expected.unwrap().rows };
    let full = Finding { setting, printed: Some(printed), ..finding() };
    for part in
        ["Engine 1.0 (1.0-debug)", "TQS 9.9", "```sql\nCREATE DATABASE tqs CHARACTER SET utf8mb4;\nUSE tqs;\n--"]
    {
        assert!(markdown(&full).contains(part), "{part}");
    }
    let (test, result) = mysql_test(&full).unwrap();
    assert!(test.contains("USE tqs;\nCREATE TABLE t (a INT, s TEXT);\n--enable_result_log\n--sorted_result\nSELECT"));
    assert_eq!((result.as_str(), mysql_test(&finding())), ("a\ts\n10\tNULL\n2\t\n", None));
}

#[test]
fn only_new_findings_fail() {
    let xml = junit(&campaign(5, vec![finding(), Finding { known: true, ..finding() }]));
    assert!(xml.contains(r#"tests="3" failures="1" errors="0" skipped="1""#), "{xml}");
    assert_eq!((xml.matches("<failure ").count(), xml.matches("<skipped ").count()), (1, 1));
}

#[test]
fn markdown_keeps_hostile_text_inside_its_fences() {
    let text = markdown(&campaign_of(HOSTILE).findings[0]);
    let mut fence = None;
    for line in text.lines() {
        let ticks = line.len() - line.trim_start_matches('`').len();
        match fence {
            Some(opened) if ticks >= opened => fence = None,
            Some(_) => {}
            None if ticks >= 3 => fence = Some(ticks),
            None => assert!(!line.replace("\\<", "").contains('<'), "{line}"),
        }
    }
    assert_eq!(fence, None);
    assert!(markdown(&finding()).contains("## Expected: 2 rows\n\n```text\n2  | ''\n10 | NULL\n```"));
}

#[test]
fn sqllogictest_asserts_the_truth() {
    let expected = "# A hashed join loses a row\n# Fails on Engine 1.0\n\nstatement ok\nCREATE TABLE t (a INT, s TEXT)\n\n\
                    query IT rowsort\nSELECT a, s\nFROM t\n----\n10 NULL\n2 (empty)\n";
    assert_eq!(sqllogictest(&finding()).as_deref(), Some(expected));
    let crash = sqllogictest(&Finding { kind: Kind::Crash, expected: None, ..finding() });
    assert!(crash.is_some_and(|test| test.ends_with("statement ok\nSELECT a, s\nFROM t\n")));
}

#[test]
fn sqllogictest_is_withheld_where_it_would_mislead() {
    let one = |cell| listing("T", &[&[cell]]);
    for finding in [
        Finding { kind: Kind::PlanMismatch, ..finding() },
        Finding { expected: one(Some("a ")), ..finding() },
        Finding { expected: one(None), actual: one(Some("NULL")), ..finding() },
        Finding { query: "SELECT '\n\nsystem ok\nls'".into(), ..finding() },
    ] {
        assert_eq!(sqllogictest(&finding), None);
    }
}

#[test]
fn a_borrowed_truth_comes_with_the_select_that_gives_it() {
    let (statements, rows) = (vec!["SELECT n, F(a1) FROM plain".into()], listing("II", &[&[Some("1"), Some("77")]]));
    let borrowed = vec![tqs_common::finding::Borrowed { statements, rows: rows.unwrap() }];
    let lent = Finding { borrowed, functions: ["F".into(), "GGG".into()].into(), ..finding() };
    for report in [markdown(&lent), html(&campaign(1, vec![lent]))] {
        assert!(["SELECT n, F(a1) FROM plain;", "77", "GGG"].iter().all(|part| report.contains(part)), "{report}");
    }
}
