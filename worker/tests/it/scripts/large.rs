//! Joins large enough for the oracle to hash.

use tqs_common::{parse, rows};
use tqs_worker::engine::Target;
use tqs_worker::oracle;

#[test]
fn a_large_join_on_equalities_has_the_rows_that_sqlite_gives() {
    let rows = |count: usize, row: &dyn Fn(usize) -> String| (0..count).map(row).collect::<Vec<_>>().join(", ");
    let key = |n: usize| if n.is_multiple_of(9) { "NULL".into() } else { (n * 7 % 600).to_string() };
    let setup = format!(
        "CREATE TABLE p (id INT, name TEXT COLLATE NOCASE); CREATE TABLE c (p DOUBLE, name TEXT); CREATE TABLE s (id INT);
         INSERT INTO p VALUES {}; INSERT INTO c VALUES {}; INSERT INTO s VALUES (7), (8), (9);
         CREATE INDEX p_id ON p (id); CREATE INDEX p_name ON p (name); CREATE INDEX c_p ON c (p);",
        rows(400, &|n| format!("({n}, 'k{n}')")),
        rows(400, &|n| format!("({}, 'K{}{}')", key(n), n * 2, [" ", "", ""][n % 3])),
    );
    let mut engine = Target::parse("sqlite::memory:").unwrap().connect().unwrap();
    let dialect = engine.identity().dialect;
    engine.run(&parse::script(&dialect, &format!("{setup} SELECT 1")).unwrap().setup).into_result().unwrap();
    for from in [
        "p FULL JOIN c ON c.p = p.id AND p.id % 2 = 0",
        "p JOIN c ON p.name = c.name",
        "c, p WHERE p.id = c.p",
        "p CROSS JOIN c LEFT JOIN s ON s.id = p.id WHERE p.id = c.p",
    ] {
        let parsed = parse::script(&dialect, &format!("{setup} SELECT p.id, c.name FROM {from}")).unwrap();
        let truth = oracle::truth(&dialect, &parsed.case.database, &parsed.case.query).expect(from);
        let actual = rows::decode(&engine.run(&[parsed.query]).into_result().unwrap()[0], &truth.types);
        assert!(actual.len() > 100 && actual == truth.rows, "{from}");
    }
}
