use super::*;
use crate::control::Control;
use crate::database::Database;

fn openness(name: DialectName, query: &str) -> Openness {
    Sketch::new(&Dialect::new(name), query).openness(&[], &|table, column| table == "t" && ["a", "b"].contains(&column))
}

#[test]
fn a_defined_result_is_not_called_open() {
    for query in [
        "SELECT a / b FROM t EXCEPT SELECT c FROM u",
        "SELECT a + 1 AS n, AVG(b) m FROM t GROUP BY n HAVING m > 1 AND MAX(b) < 9 ORDER BY COUNT(*)",
        "SELECT t.a, COUNT(*) FILTER (WHERE b) FROM t GROUP BY a WITH ROLLUP",
        "SELECT a, b FROM t ORDER BY 2 DESC, t.a LIMIT 1",
        "SELECT SUM(a) OVER (PARTITION BY b), RANK() OVER (ORDER BY a), a FROM t",
        "SELECT (SELECT MAX(a) FROM t WHERE b = c), MAX(c, 1), c FROM u WHERE EXISTS (SELECT 1 FROM t LIMIT 1)",
    ] {
        assert_eq!(openness(Sqlite, query).opening(), None, "{query}");
    }
    assert_eq!(openness(Postgres, "SELECT b, (SELECT c FROM u) FROM t GROUP BY a").opening(), None);
}

#[test]
fn an_open_result_has_its_reason_and_says_whether_its_count_is_certain() {
    for (query, why, keeps_count) in [
        ("SELECT a FROM t LIMIT 1", "LIMIT without an order", true),
        ("SELECT * FROM t ORDER BY a LIMIT 1", "ties", true),
        ("SELECT c FROM u JOIN (SELECT a FROM t LIMIT 1) d ON a = c", "LIMIT", false),
        ("SELECT b, COUNT(*) FROM t GROUP BY a", "b is neither grouped", true),
        ("SELECT DISTINCT b FROM t GROUP BY a", "b is neither grouped", false),
        ("SELECT a FROM t GROUP BY a HAVING b > 1", "b is neither grouped", false),
        ("SELECT b AS a FROM t GROUP BY a", "b is neither grouped", true),
        ("WITH w AS (SELECT *, MAX(a) FROM t) SELECT 1 FROM w", "* is neither grouped", false),
        ("SELECT b, (SELECT MAX(b) FROM u) FROM t", "enclosing query", false),
        ("SELECT a FROM t WHERE random() > 0", "volatile function RANDOM", false),
        ("SELECT group_concat(a) FROM t", "GROUP_CONCAT", true),
        ("SELECT ROW_NUMBER() OVER (ORDER BY a) FROM t", "window", true),
        ("SELECT SUM(a) OVER (ORDER BY b ROWS 1 PRECEDING) FROM t", "window", true),
        ("SELECT c FROM u JOIN t ON f(1, (SELECT a FROM t))", "scalar subquery", false),
    ] {
        let opening = openness(Sqlite, query).opening().expect(query);
        assert!(opening.why.contains(why) && opening.keeps_count == keeps_count, "{query}: {opening:?}");
    }
}

#[test]
fn values_that_compare_equal_leave_open_which_is_kept() {
    let is_open = |query, values: [&str; 2]| {
        let mut openness = openness(Mysql, query);
        openness.consider(Some(values.into_iter()));
        openness.opening().is_some()
    };
    assert!(is_open("SELECT DISTINCT a FROM t", ["É ", "e"]) && is_open("SELECT MIN(a) FROM t", ["1", "1.0"]));
    assert!(!is_open("SELECT DISTINCT a FROM t", ["a", "b"]) && !is_open("SELECT a FROM t", ["A", "a"]));
}

#[test]
fn plans_agree_on_multisets_whatever_their_last_digits() {
    let rows = |cells: &[&str]| cells.iter().map(|cell| vec![(*cell != "NULL").then(|| cell.to_string())]).collect();
    let agree = |a: &[&str], b: &[&str]| openness(Mysql, "SELECT a FROM t").agree(&rows(a), &rows(b));
    assert!(agree(&["0.3333", "x", "2"], &["2.00", "0.33333333", "x"]));
    assert!(!agree(&["1", "1", "2"], &["1", "2", "2"]) && !agree(&["0"], &["NULL"]) && !agree(&["a"], &["A"]));
    assert!(!agree(&["9007199254740993"], &["9007199254740992"]) && !agree(&["0.25"], &["0.26"]));
}

#[test]
fn controls_are_written_into_a_querys_own_text() {
    let under = |name, query, controls: &[Control]| {
        let dialect = Dialect::new(name);
        let setup = "CREATE TABLE t (a INT); CREATE INDEX i ON t (a); SELECT 1";
        let database: Database = crate::parse::script(&dialect, setup).unwrap().case.database;
        let text = Sketch::new(&dialect, query).under(&database, controls);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let (force, ignore) = (Control::ForceIndex { alias: 0, index: "i".into() }, Control::IgnoreIndexes { alias: 1 });
    let hint = Control::Hint { block: 0, name: "BNL".into(), tables: vec![1], argument: None };
    assert_eq!(
        under(Mysql, "SELECT 1 FROM t LEFT JOIN t AS u ON 1", &[force.clone(), ignore, hint, Control::FixedOrder]),
        "SELECT /*+ BNL(u) */ STRAIGHT_JOIN 1 FROM t FORCE INDEX (i) LEFT JOIN t AS u USE INDEX () ON 1"
    );
    let controls = [force, Control::Materialize { alias: 1, on: true }, Control::FixedOrder];
    assert_eq!(
        under(Sqlite, "WITH w (b) AS (SELECT a FROM t x) SELECT 1, 2 FROM w, t LEFT JOIN t u", &controls),
        "WITH w (b) AS MATERIALIZED (SELECT a FROM t x INDEXED BY i ) SELECT 1, 2 FROM w CROSS JOIN t LEFT JOIN t u"
    );
}
