//! Servers that speak MySQL's protocol and are not MySQL, or that misbehave.

use std::net::TcpListener;
use std::sync::atomic::{AtomicBool, Ordering};

use tqs_common::dialect::{DialectName, Feature};
use tqs_worker::engine::{ConnectError, Fault, Target};
use tqs_worker::plans::Planner;

use super::stand_in::{Answer, StandIn};
use super::{connect, failure, run};

const DEAD: &str = "tqs_scratch_000000000000dead";
const LIVE: &str = "tqs_scratch_000000000000a11e";

fn plain(statement: &str) -> Answer {
    match statement {
        "SELECT version()" => Answer::value("8.0.30-Cloud-2.1"),
        "SHOW DATABASES" => Answer::Rows([DEAD, LIVE, "tqs_scratch_mine", "shop"].map(|name| vec![name.into()]).into()),
        _ if statement.contains("GET_LOCK") => Answer::value(if statement.contains(LIVE) { "0" } else { "1" }),
        _ => Answer::Done,
    }
}

fn refusal(target: &str) -> ConnectError {
    Target::parse(target).unwrap().connect().err().unwrap()
}

#[test]
fn an_unknown_server_works_as_mysql_less_what_it_refuses() {
    let lacking = ["LATERAL", "FORMAT=TREE", "STRAIGHT_JOIN", "GET_LOCK", "@@optimizer_switch"];
    let server =
        StandIn::start(move |statement, is_batched| match lacking.iter().any(|word| statement.contains(word)) {
            false if !is_batched => plain(statement),
            _ => Answer::Error(1235, "not supported here"),
        });
    let mut engine = connect(&server.url);
    let identity = engine.identity().clone();
    assert_eq!((identity.dialect.name, &*identity.version), (DialectName::Mysql, "8.0.30-Cloud-2.1"));
    assert!(!identity.dialect.has(Feature::Lateral) && identity.dialect.has(Feature::Cte));
    let planner = Planner::probe(&mut *engine);
    let turned_off = [identity.turned_off, planner.turned_off()].concat();
    for what in ["LATERAL", "several statements in one round trip", "fixed join order", "optimiser switches"] {
        assert!(turned_off.iter().any(|off| off.what == what && off.why == "not supported here"), "{what}");
    }
    assert_eq!(planner.explain_statement("SELECT 1"), "EXPLAIN SELECT 1");
    assert_eq!(run(&mut *engine, &["SELECT 1", "SELECT 2"]).into_result().unwrap().len(), 2);
    assert_eq!(server.received(&format!("DROP DATABASE IF EXISTS {DEAD}")), [""; 0], "swept without locks");
}

#[test]
fn oceanbase_gets_longer_to_load_tables_and_no_longer_for_a_query() {
    let server = StandIn::start(|statement, _| match statement {
        "SELECT version()" => Answer::value("5.7.25-OceanBase seekdb-v1.4.0.0"),
        other => plain(other),
    });
    let engine = &mut *connect(&server.url);
    let before = server.received("SET ob_query_timeout").len();
    run(engine, &["CREATE TABLE u (a INT)", "INSERT INTO u VALUES (1)"]);
    run(engine, &["CREATE TABLE w (a INT)", "SELECT a FROM w"]);
    let timeouts = server.received("SET ob_query_timeout");
    assert_eq!(timeouts[before..], ["SET ob_query_timeout = 12000000", "SET ob_query_timeout = 2000000"]);
}

#[test]
fn only_its_own_and_abandoned_scratch_databases_are_dropped() {
    let server = StandIn::start(|statement, _| plain(statement));
    let mut engine = connect(&server.url);
    engine.reset().unwrap();
    drop(engine);
    let names = |start: &str| {
        let mut names: Vec<_> = server.received(start).iter().map(|sql| sql[start.len()..].to_owned()).collect();
        names.sort();
        names
    };
    assert_eq!(names("DROP DATABASE IF EXISTS "), [vec![DEAD.to_owned()], names("CREATE DATABASE ")].concat());
}

#[test]
fn recovery_tells_a_restart_from_a_lost_connection() {
    let restarted = AtomicBool::new(false);
    let server = StandIn::start(move |statement, _| match statement {
        "SELECT cut" => Answer::HangUp,
        "SELECT crash" => {
            restarted.store(true, Ordering::SeqCst);
            Answer::HangUp
        }
        _ if statement.contains("'Uptime'") => {
            let seconds =
                if restarted.load(Ordering::SeqCst) { 0 } else { std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() };
            Answer::Rows(vec![vec!["Uptime".into(), seconds.to_string()]])
        }
        _ => plain(statement),
    });
    let engine = &mut *connect(&server.url);
    for (statement, died) in [("SELECT cut", false), ("SELECT crash", true)] {
        assert_eq!(failure(engine, statement).fault, Fault::Lost);
        assert_eq!(failure(engine, "SELECT 1").fault, Fault::Lost);
        assert_eq!(engine.recover(&|| false), Ok(died));
        assert_eq!(run(engine, &["SELECT 1"]).error, None);
    }
}

#[test]
fn a_refusal_names_its_cause_and_is_not_worth_waiting_out() {
    let server = StandIn::start(|statement, _| match statement.starts_with("CREATE DATABASE") {
        true => Answer::Error(1044, "Access denied for user"),
        false => plain(statement),
    });
    for (target, cause) in [(server.url.clone(), "Access denied"), (format!("{}?ssl-mode=required", server.url), "TLS")]
    {
        let error = refusal(&target);
        assert!(error.message.contains(cause) && !error.transient, "{error}");
    }
}

#[test]
fn a_server_that_never_greets_is_given_up_on_without_showing_the_password() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let error = refusal(&format!("mysql://root:hunter2@{}", silent.local_addr().unwrap()));
    assert!(error.message.contains("no answer") && !error.message.contains("hunter2") && error.transient, "{error}");
}
