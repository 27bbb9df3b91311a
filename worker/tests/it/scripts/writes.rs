//! A write is judged by the table that it leaves.

use tqs_worker::check::{Checker, Outcome};
use tqs_worker::engine::Target;

const SETUP: &str = "CREATE TABLE t (a INT, b INT); INSERT INTO t VALUES (1, 0), (2, 0), (NULL, 0);
    CREATE TABLE u (a INT); INSERT INTO u VALUES (2), (5);";

#[test]
fn each_kind_of_write_has_expected_rows() {
    for (write, expected) in [
        ("DELETE FROM t WHERE a NOT IN (SELECT a FROM u)", "[[null,0],[2,0]]"),
        ("UPDATE t SET b = u.a FROM u WHERE u.a = t.a", "[[null,0],[1,0],[2,2]]"),
        ("UPDATE t SET b = v.a FROM u RIGHT JOIN u AS v ON FALSE WHERE v.a = t.a", "[[null,0],[1,0],[2,2]]"),
        ("INSERT INTO t SELECT u.a, t.a FROM u JOIN t ON t.a + 4 = u.a", "[[null,0],[1,0],[2,0],[5,1]]"),
    ] {
        let mut checker = Checker::new(Target::parse("sqlite::memory:").unwrap().connect().unwrap());
        let steps = checker.reader().read(&format!("{SETUP} {write}; SELECT * FROM t;")).unwrap();
        let judged = steps.iter().find_map(|step| checker.take(step, &|| false)).unwrap();
        assert_eq!((judged.outcome, judged.why), (Outcome::Right, None), "{write}");
        assert_eq!(judged.expected.unwrap().to_json(), expected, "{write}");
        assert!(judged.executions > 1, "{write}");
    }
}
