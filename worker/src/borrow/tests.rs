use std::sync::{Arc, Mutex};

use tqs_common::parse;
use tqs_common::work::Identity;

use super::*;
use crate::engine::{Engine, Replies, Target};
use crate::examine::Lab;
use crate::verdict::Verdict;

const TABLES: &str = "CREATE TABLE t (a INT, s TEXT); INSERT INTO t VALUES (1, 'é'), (2, 'É'), (3, 'now');
    CREATE TABLE u (b INT, r TEXT COLLATE NOCASE); INSERT INTO u VALUES (1, 'é'), (1, 'x');";

/// SQLite, with a record of what it is sent. Its `sign` is wrong in a plain table that holds a 3.
struct Overheard(Box<dyn Engine>, Arc<Mutex<Vec<String>>>);

impl Engine for Overheard {
    fn identity(&self) -> &Identity {
        self.0.identity()
    }

    fn run(&mut self, statements: &[String]) -> Replies {
        self.1.lock().unwrap().extend_from_slice(statements);
        let is_swayed = statements.iter().any(|sql| sql.contains(PLAIN_TABLE) && sql.contains(", 3)"));
        let as_run = |sql: &String| if is_swayed { sql.replace("sign(", "~sign(") } else { sql.clone() };
        self.0.run(&Vec::from_iter(statements.iter().map(as_run)))
    }

    fn reset(&mut self) -> Result<(), EngineError> {
        self.0.reset()
    }

    fn recover(&mut self, give_up: &dyn Fn() -> bool) -> Result<bool, EngineError> {
        self.0.recover(give_up)
    }
}

fn sqlite() -> (Overheard, Arc<Mutex<Vec<String>>>) {
    let sent = Arc::<Mutex<_>>::default();
    (Overheard(Target::parse("sqlite::memory:").unwrap().connect().unwrap(), Arc::clone(&sent)), sent)
}

/// The query's rows as JSON or why it has none, and the SELECTs that the engine was sent for it.
fn truth(query: &str) -> (String, Vec<String>) {
    let (engine, sent) = sqlite();
    let mut session = Session::new(Box::new(engine));
    let database = parse::script(&session.dialect, &format!("{TABLES} SELECT 1")).unwrap().case.database;
    let case = parse::query(&session.dialect, database, query).unwrap();
    let truth = Lender::default().truth(&mut session, &case.database, None, &case.query).unwrap();
    let selects = sent.lock().unwrap().iter().filter(|sql| sql.starts_with("SELECT x0.n")).cloned().collect();
    (truth.map_or_else(|why| why.to_string(), |truth| Listing::new(&truth.rows, &truth.types).to_json()), selects)
}

#[test]
fn the_engine_evaluates_the_scalars_and_the_oracle_all_else() {
    for (query, rows) in [
        ("SELECT a FROM t LEFT JOIN u ON a = b WHERE quote(b) = 'NULL' AND a < 3", "[[2]]"),
        ("SELECT a, b FROM t JOIN u ON (a / 2) = abs(b) AND r = 'X'", "[[2,1],[3,1]]"),
        ("SELECT k, COUNT(*) FROM (SELECT a / 2 AS k FROM t) AS d GROUP BY k", "[[0,1],[1,2]]"),
        ("SELECT a FROM t WHERE (a & 1) NOT IN (SELECT b FROM u)", "[[2]]"),
        (
            "SELECT a, d.c FROM t LEFT JOIN (SELECT b, hex(b) AS c FROM u WHERE r = 'x') AS d ON a = b",
            r#"[[1,"31"],[2,null],[3,null]]"#,
        ),
        // The oracle has no weights for these letters, and NOCASE folds neither.
        ("SELECT a FROM u JOIN t ON r = s", "[[1]]"),
    ] {
        let (found, selects) = truth(query);
        assert_eq!(found, rows, "{query}");
        assert!(
            !selects.is_empty() && selects.iter().all(|sql| sql.ends_with("FROM \"tqs_plain\" AS x0")),
            "{selects:?}"
        );
    }
}

#[test]
fn what_a_plan_may_change_has_no_truth() {
    for (query, why) in [
        ("SELECT a FROM t WHERE abs(-9223372036854775807 - a) = 1", REFUSED),
        ("SELECT DISTINCT round(a, 1) FROM t", UNTYPED),
        ("SELECT a FROM t WHERE date(s) IS NULL", IMPURE),
    ] {
        assert_eq!(truth(query).0, why.to_string(), "{query}");
    }
}

#[test]
fn a_script_is_confirmed_only_by_values_borrowed_for_its_own_rows() {
    let mut lab = Lab::new(Box::new(sqlite().0));
    let dialect = lab.session.dialect;
    let [whole, reduced] = ["(1), (3)", "(1)"].map(|rows| {
        let script = format!("CREATE TABLE t (a INT); INSERT INTO t VALUES {rows}; SELECT 1 FROM t WHERE sign(a) = 1");
        parse::script(&dialect, &script).unwrap().case
    });
    assert!(matches!(lab.try_afresh(&whole, &|| false), Verdict::Wrong(_)));
    assert!(matches!(lab.try_afresh(&reduced, &|| false), Verdict::Right));
}

#[test]
fn a_function_that_is_not_known_to_be_pure_is_never_sent() {
    for call in ["randomblob(a)", "load_extension(s)", "abs(total(a))", "length(zeroblob(a))"] {
        assert_eq!(truth(&format!("SELECT {call} FROM t")), (IMPURE.to_string(), Vec::new()));
    }
}

#[test]
fn probing_learns_what_is_unusual_about_a_function() {
    let (repertoire, refusals) = probe::probe(&mut sqlite().0);
    let of = |template: &str, is_text: bool| {
        let mut signatures = repertoire.signatures.iter();
        signatures.find(|it| &*it.template == template && it.parameters[0].is_text() == is_text).unwrap()
    };
    let (quote, unicode, abs) = (of("quote({0})", false), of("unicode({0})", true), of("abs({0})", false));
    assert_eq!((quote.gives, quote.on_null.as_deref()), (Gives::Text, Some("NULL")));
    assert!(unicode.is_null_on_a_value && unicode.tells_equals_apart && unicode.gives == Gives::Integer);
    assert!(abs.on_null.is_none() && !abs.is_null_on_a_value && refusals.is_empty());
}
