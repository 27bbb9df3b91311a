//! What the tester relies on from every `Engine`.

use tqs_worker::engine::{Fault, ROW_LIMIT};

use super::{connect, failure, on_every_engine, run, value, variable};

on_every_engine!(values_come_back_whole);
on_every_engine!(a_batch_stops_at_its_error_and_keeps_what_came_before);
on_every_engine!(each_connection_has_its_own_database_until_reset);
on_every_engine!(long_results_and_slow_statements_are_cut_off);

/// It has no schemas, lists no sessions, and runs a batch as separate transactions.
#[test]
#[ignore = "needs CockroachDB"]
fn a_postgres_compatible_server_keeps_the_contract() {
    let target = variable("TQS_TEST_COCKROACH");
    values_come_back_whole(&target);
    a_batch_stops_at_its_error_and_keeps_what_came_before(&target);
    each_connection_has_its_own_database_until_reset(&target);
}

fn values_come_back_whole(target: &str) {
    let engine = &mut *connect(target);
    let results = run(
        engine,
        &[
            "CREATE TABLE t (a BIGINT, b DOUBLE PRECISION, c VARCHAR(9), d VARCHAR(9), e INT, f DATE)",
            "SELECT * FROM t -- a comment",
            "INSERT INTO t VALUES (9007199254740993, 0.30000000000000004e0, '表😀'' ', '', NULL, '2024-02-29')",
            "SELECT * FROM t",
        ],
    );
    let results = results.into_result().unwrap();
    assert_eq!((results.len(), results[1].len()), (4, 0));
    let row: Vec<_> = results[3][0].iter().map(Option::as_deref).collect();
    let numbers = [Some("9007199254740993"), Some("0.30000000000000004")];
    assert_eq!(row, [&numbers[..], &[Some("表😀' "), Some(""), None, Some("2024-02-29")]].concat());
}

fn a_batch_stops_at_its_error_and_keeps_what_came_before(target: &str) {
    let engine = &mut *connect(target);
    run(engine, &["CREATE TABLE t (a INT)"]).into_result().unwrap();
    for (rows, bad) in [("1", "SELECT missing FROM t"), ("2", "SELECT FROM FROM")] {
        let replies = run(engine, &["INSERT INTO t VALUES (1)", "SELECT a FROM t", bad, "INSERT INTO t VALUES (2)"]);
        assert_eq!((replies.results.len(), replies.error.map(|error| error.fault)), (2, Some(Fault::Refused)));
        assert_eq!(value(engine, "SELECT COUNT(*) FROM t"), rows);
    }
    assert_eq!(run(engine, &[]).into_result(), Ok(vec![]));
}

fn each_connection_has_its_own_database_until_reset(target: &str) {
    let mut first = connect(target);
    run(&mut *first, &["CREATE TABLE t (a INT)", "CREATE VIEW v AS SELECT a FROM t"]).into_result().unwrap();
    let mut second = connect(target);
    assert_eq!(failure(&mut *second, "SELECT a FROM t").fault, Fault::Refused);
    assert_eq!(value(&mut *first, "SELECT COUNT(*) FROM v"), "0");
    first.reset().unwrap();
    run(&mut *first, &["CREATE TABLE t (a INT)", "CREATE VIEW v AS SELECT a FROM t"]).into_result().unwrap();
}

fn long_results_and_slow_statements_are_cut_off(target: &str) {
    let engine = &mut *connect(target);
    let rows: Vec<_> = (0..225).map(|number| format!("({number})")).collect();
    let insert = format!("INSERT INTO t VALUES {}", rows.join(", "));
    run(engine, &["CREATE TABLE t (a INT)", &insert]).into_result().unwrap();
    match run(engine, &["SELECT 1 FROM t x, t y", "SELECT 1"]).into_result() {
        Ok(results) => assert_eq!((results[0].len(), results[1].len()), (ROW_LIMIT, 1)),
        // On a busy machine, the timeout may come first.
        Err(error) => assert_eq!(error.fault, Fault::Limit),
    }
    let error = failure(engine, "SELECT MAX(v.a + w.a + x.a + y.a + z.a) FROM t v, t w, t x, t y, t z");
    if engine.identity().turned_off.iter().any(|off| off.what == "statement timeout") {
        assert_eq!((error.fault, engine.recover(&|| false)), (Fault::Hung, Ok(false)));
    } else {
        assert_eq!(error.fault, Fault::Limit, "{error}");
    }
    assert_eq!(value(engine, "SELECT 7"), "7");
}
