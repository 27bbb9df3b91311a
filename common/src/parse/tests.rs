//! What is refused, and what is kept of what is accepted. The worker's tests check meanings against real engines.

use super::*;
use crate::ast::{Expr, Node, Source};
use crate::dialect::DialectName::{self, *};
use crate::render;
use crate::value::{Decimal, Value};

const TABLES: &str = "CREATE TABLE t (a INT, b INT, s VARCHAR(9)); CREATE TABLE u (a INT, c DECIMAL(5,2));\n";

fn parsed(name: DialectName, text: &str) -> Parsed {
    script(&Dialect::new(name), &format!("{TABLES}{text}")).unwrap_or_else(|refusal| panic!("{text}: {refusal}"))
}

/// Each case is on line 2, and is refused there in words that hold its cause.
fn assert_refused(names: &[DialectName], cases: &[(&str, &str)]) {
    for (name, (text, cause)) in names.iter().flat_map(|name| cases.iter().map(move |case| (name, case))) {
        match script(&Dialect::new(*name), &format!("{TABLES}{text};\nSELECT 1")) {
            Err(refusal) => assert!(refusal.line == 2 && refusal.what.contains(cause), "{name:?} {text}: {refusal}"),
            Ok(_) => panic!("{name:?} accepted {text}"),
        }
    }
}

#[test]
fn nothing_reaches_outside_the_scratch_database() {
    assert_refused(
        &DialectName::ALL,
        &[
            ("DROP TABLE t", "DROP TABLE"),
            ("DELETE FROM t", "DELETE"),
            ("USE other", "USE"),
            ("ATTACH 'file' AS other", "ATTACH"),
            ("COPY t TO 'file'", "COPY"),
            ("CREATE DATABASE other", "CREATE DATABASE"),
            ("CREATE TEMPORARY TABLE w (a INT)", "CREATE TEMPORARY"),
            ("CREATE TABLE other.w (a INT)", "other.w"),
            ("CREATE TABLE pg_class (a INT)", "pg_class"),
            ("CREATE TABLE w (a INT REFERENCES other.t (a))", "other.t"),
            ("CREATE TABLE w (a INT REFERENCES elsewhere (a))", "elsewhere"),
            ("CREATE TABLE w (a INT DEFAULT (nextval('s')))", "nextval"),
            ("CREATE TABLE w (a INT CHECK (sleep(1)))", "CHECK"),
            ("CREATE TABLE w (a other.kind)", "OTHER.KIND"),
            ("CREATE TABLE w (a INT) ENGINE=FEDERATED", "FEDERATED"),
            ("CREATE TABLE w (a INT) DATA DIRECTORY='/tmp'", "DATA DIRECTORY"),
            ("CREATE TABLE w (a INT) SELECT 1", "SELECT"),
            ("CREATE INDEX other.i ON t (a)", "other.i"),
            ("CREATE INDEX i ON t (a) TABLESPACE other", "TABLESPACE"),
            ("CREATE VIEW v AS SELECT * FROM other.t", "other.t"),
            ("INSERT INTO other.t VALUES (1)", "other.t"),
            ("INSERT INTO t VALUES (1, 2, load_file('f'))", "load_file"),
            ("INSERT INTO t SELECT * FROM other.t", "SELECT"),
            ("ANALYZE TABLE other.t", "other.t"),
            ("EXECUTE other", "other"),
            ("SELECT * FROM sqlite_master", "sqlite_master"),
            ("SELECT * FROM 'data.csv'", "data.csv"),
            ("SELECT * FROM read_csv('data.csv')", "read_csv"),
            ("SELECT other.t.a FROM t", "other.t.a"),
            ("SELECT t.pg_sleep FROM t", "pg_sleep"),
            ("SELECT pg_read_file('f')", "PG_READ_FILE"),
            ("SELECT other.count(a) FROM t", "other.count"),
            ("SELECT a FROM t ORDER BY sleep(1)", "SLEEP"),
            ("SELECT a FROM t LIMIT sleep(1)", "sleep"),
            ("SELECT a FROM t WHERE s LIKE load_file('f')", "LOAD_FILE"),
            ("SELECT a INTO w FROM t", "INTO"),
            ("SELECT a FROM t INTO OUTFILE 'f'", "INTO"),
            ("SELECT a FROM t FOR UPDATE", "FOR"),
            ("WITH unused AS (DELETE FROM t) SELECT 1", "DELETE"),
            ("WITH w AS (SELECT 1) DELETE FROM t", "DELETE"),
            ("SELECT /*+ RESOURCE_GROUP(g) */ 1", "RESOURCE_GROUP"),
            ("INSERT /*+ SET_VAR(unique_checks=0) */ INTO u VALUES (1, 1)", "unique_checks"),
        ],
    );
    assert_refused(&[Duckdb], &[(r#"WITH "data.csv" AS (SELECT 1) SELECT 1"#, "data.csv")]);
}

#[test]
fn only_this_sessions_plan_controls_are_set() {
    assert_refused(
        &[Mysql, Mariadb],
        &[
            ("SET GLOBAL join_buffer_size = 128", "GLOBAL"),
            ("SET join_buffer_size = 128, @@global.join_buffer_size = 128", "global"),
            ("SET PERSIST join_buffer_size = 128", "PERSIST"),
            ("SET sql_mode = 'ANSI_QUOTES'", "sql_mode"),
            ("SET NAMES gbk", "names"),
            ("SET sql_select_limit = 1", "sql_select_limit"),
            ("SET PASSWORD = 'x'", "password"),
            ("SET @a = 1", "user variable"),
            ("SET join_buffer_size = sleep(1)", "("),
            ("SET STATEMENT join_buffer_size = 128 FOR SELECT 1", "statement"),
            ("SELECT /*+ SET_VAR(sql_mode = 'ANSI') */ 1", "sql_mode"),
            ("PREPARE q FROM 'DROP TABLE t'", "DROP"),
            ("PREPARE q FROM 'SELECT 1; DROP TABLE t'", "one SELECT"),
            ("PREPARE q FROM 'SELECT 1 /*! , sleep(1) */'", "executable comment"),
        ],
    );
    assert_refused(
        &[Postgres, Duckdb],
        &[
            ("SET search_path = other", "search_path"),
            ("SET ROLE other", "role"),
            ("SET SESSION AUTHORIZATION other", "authorization"),
            ("SET default_null_order = 'nulls_first'", "default_null_order"),
            ("PREPARE q AS DELETE FROM t", "DELETE"),
        ],
    );
    assert_refused(
        &[Sqlite],
        &[("PRAGMA case_sensitive_like = 1", "case_sensitive"), ("PRAGMA main.cache_size = 1", "main")],
    );
}

#[test]
fn what_lexers_read_differently_is_refused() {
    assert_refused(
        &DialectName::ALL,
        &[
            ("SELECT 1 /*! , 2 */", "executable comment"),
            ("/*M!100100 DROP TABLE t */", "executable comment"),
            ("/*T![x] DROP TABLE t */", "executable comment"),
            ("SELECT 1 /* /* */ ' */ ; DROP TABLE t; -- '", "inside a comment"),
            ("SELECT 1 /* /*/ */", "inside a comment"),
            ("SELECT 1 -- \r; DROP TABLE t", "carriage return"),
            ("SELECT $$'$$; DROP TABLE t; -- '", "'$'"),
            ("SELECT 1 AS ['] ; DROP TABLE t; -- ']", "is not supported here"),
            ("SELECT 1e'\\''; DROP TABLE t; -- '", "1e"),
            ("SELECT N'a'", "prefix N"),
            ("SELECT 0x41", "0x41"),
            ("SELECT 'a' 'b'", "adjacent"),
            ("SELECT '\0'", "NUL"),
            ("SELECT 1 \\! ls", "character"),
            ("SELECT 'no end", "no end"),
            ("SELECT /*+ BNL(`) */ 1 -- `) */", ""),
        ],
    );
    assert_refused(&[Mysql], &[("SELECT 1 --1; DROP TABLE t", "--"), (r"SELECT '\f'", "backslash")]);
    assert_refused(&[Postgres], &[(r"SELECT '\'; DROP TABLE t; -- '", "backslash"), ("SELECT 1 # ';", "'#'")]);
    assert_refused(&[Duckdb, Sqlite], &[(r"SELECT E'\''; DROP TABLE t; -- '", "prefix E")]);
    assert_refused(&[Sqlite, Duckdb], &[(r"INSERT INTO t VALUES (1, 1, '\'); DROP TABLE t; -- ')", "DROP")]);
}

#[test]
fn what_the_oracle_does_not_model_is_refused() {
    assert_refused(
        &DialectName::ALL,
        &[
            ("SELECT a / b = 1 FROM t", "parentheses"),
            ("WITH t AS (SELECT 1) SELECT 1", "already in use"),
            ("SELECT a FROM t, u", "ambiguous"),
            ("SELECT a = b IS NULL FROM t", "parentheses"),
            ("SELECT NOT EXISTS (SELECT 1) IS NULL", "parentheses"),
            ("SELECT a IN ((SELECT a FROM u)) FROM t", "parentheses"),
            ("SELECT a ISNULL FROM t", "ISNULL"),
            ("SELECT 1 FROM t POSITIONAL JOIN u", "POSITIONAL"),
            ("SELECT b AS a FROM t GROUP BY a, b", "both a column and an alias"),
            ("SELECT (SELECT 1 AS b FROM u WHERE b = 1) FROM t", "both a column and an alias"),
            ("SELECT (SELECT 1 FROM u x JOIN u y ON b = 1 JOIN t z ON TRUE) FROM t", "enclosing query"),
            ("SELECT (SELECT 1 FROM t y, (SELECT b) z) FROM t x", "enclosing query"),
            ("SELECT (SELECT 1 FROM u GROUP BY a + 1 HAVING a + 1 > 3) FROM t", "in HAVING"),
            ("INSERT INTO t VALUES (1, 2)", "2 values for 3"),
            ("INSERT INTO t (a) VALUES ('x')", "would store"),
            ("INSERT INTO t (a) VALUES (2.5e0)", "would store"),
            ("CREATE TABLE w (a INT PRIMARY KEY); INSERT INTO w VALUES (NULL)", "NULL"),
            ("CREATE TABLE w (a INT AUTO_INCREMENT); INSERT INTO w VALUES (0)", "generated"),
            ("CREATE TABLE w (a BLOB)", "BLOB"),
            ("CREATE TABLE w (a, b)", "no type"),
            ("SELECT 1; SELECT 2", "must come last"),
        ],
    );
    let converting = Vec::from_iter(DialectName::ALL.into_iter().filter(|name| *name != Sqlite));
    assert_refused(&converting, &[("SELECT a FROM t JOIN (SELECT c AS a FROM u) d USING (a)", "different types")]);
    assert_refused(&[Sqlite], &[("SELECT * FROM t x CROSS JOIN (t JOIN u USING (a))", "columns of *")]);
    assert_refused(&[Mariadb], &[("SELECT 1 FROM t FULL JOIN u ON TRUE", "FULL JOIN")]);
}

#[test]
fn the_guard_lets_through_what_is_only_uncertain() {
    for text in ["SELECT a = b IS NULL FROM t", "INSERT INTO t (a) VALUES ('x')", "EXPLAIN SELECT a FROM t"] {
        let (dialect, whole) = (Dialect::new(Mariadb), format!("{TABLES}{text};"));
        assert_eq!(guard(&dialect, &whole).map(|script| script.query).as_deref(), Ok(text));
        assert!(script(&dialect, &whole).is_err(), "{text}");
    }
}

#[test]
fn statements_are_kept_as_written() {
    let text = "-- é;\r\n;insert t values (1, 2, 'a;\\'--') ; # it's\nSelect /* ; */ a\n  from T -- end\n";
    let Parsed { setup, query, query_line, case } = parsed(Mysql, text);
    assert_eq!(setup[2..], ["insert t values (1, 2, 'a;\\'--')"]);
    assert_eq!((query.as_str(), query_line), ("Select /* ; */ a\n  from T", 4));
    assert_eq!(case.database.tables[0].rows[0][2], Value::text("a;'--"));
}

#[test]
fn a_refusal_names_the_line_inside_a_statement() {
    let refusal = |text| script(&Dialect::new(Sqlite), &format!("{TABLES}{text}")).unwrap_err().to_string();
    assert_eq!(refusal("SELECT a,\n/*\n*/ b,\n nope FROM t"), "line 5: there is no column nope here");
    assert_eq!(refusal("SELECT a\nFROM t\nWHERE nope(a)"), "line 4: the function NOPE is not supported");
    assert!(refusal("SELECT a\nFROM t\nWHERE )").starts_with("line 4: `)` is not supported here"));
    assert!(refusal("INSERT INTO u VALUES (1, 1),\n(1)").starts_with("line 3"));
    assert!(refusal("").contains("must end with a SELECT"));
}

#[test]
fn values_are_stored_as_the_engine_would() {
    let text = "CREATE TABLE w (i INT DEFAULT -7 NOT NULL, d DECIMAL(4,1), c CHAR(3), f FLOAT);
                INSERT INTO w (f, d, c) VALUES (0.1, -1.25, 'a '); SELECT 1";
    let row = |name| parsed(name, text).case.database.tables[2].rows.remove(0);
    let decimal = |units, scale| Value::Exact(Decimal::new(units, scale));
    assert_eq!(row(Mysql), [Value::int(-7), decimal(-13, 1), Value::text("a"), Value::Float(0.1f32.into())]);
    assert_eq!(row(Sqlite), [Value::int(-7), decimal(-125, 2), Value::text("a "), Value::Float(0.1)]);
}

#[test]
fn settings_and_hints_become_controls() {
    let labels = |name, text| parsed(name, text).case.controls.iter().map(Control::label).collect::<Vec<_>>();
    let text = "SET optimizer_switch = 'mrr=on'; CREATE INDEX i ON t (a);
                SET @@SESSION.optimizer_switch = 'default,semijoin=off', join_buffer_size = 128;
                SELECT /*+ NO_BNL(u) SET_VAR(optimizer_prune_level = 0) */ STRAIGHT_JOIN 1 FROM t FORCE INDEX (i), u";
    assert_eq!(
        labels(Mysql, text),
        [
            "semijoin=off",
            "join_buffer_size=128",
            "fixed join order",
            "forced index",
            "optimizer_prune_level=0",
            "NO_BNL()"
        ]
    );
    assert_eq!(labels(Duckdb, "SET disabled_optimizers TO 'join_order'; SELECT 1"), ["join_order=off"]);
    assert_eq!(labels(Postgres, "SET work_mem = '64kB'; SET work_mem = DEFAULT; SELECT 1"), [""; 0]);
}

#[test]
fn a_prepared_script_reads_back_as_it_was_rendered() {
    for name in [Mysql, Mariadb, Tidb, Postgres, Duckdb] {
        let mut case = parsed(name, "SELECT b FROM t WHERE s = 'it''s'").case;
        case.controls.push(Control::Prepared);
        let (dialect, rendered) = (Dialect::new(name), render::script(&Dialect::new(name), &case));
        let again = script(&dialect, &format!("{};\n{}", rendered.setup.join(";\n"), rendered.query)).unwrap();
        assert_eq!((again.case, again.setup, again.query), (case, rendered.setup, rendered.query));
    }
}

#[test]
fn each_use_of_a_view_has_aliases_of_its_own() {
    let query = parsed(Postgres, "CREATE VIEW v AS SELECT b FROM t; SELECT y.b FROM v x, v y").case.query;
    let mut aliases: Vec<_> = Node::Query(&query).declared().into_iter().filter_map(Source::alias).collect();
    aliases.sort_unstable();
    assert_eq!((aliases, query.select.items), (vec![0, 1, 2, 3], vec![Expr::column(3, 0)]));
}

#[test]
fn outsized_scripts_are_refused_without_a_crash() {
    let doubling: String =
        (1..40).map(|n| format!("CREATE VIEW v{n} AS SELECT 1 FROM v{0} x, v{0} y;", n - 1)).collect();
    assert_refused(
        &[Sqlite],
        &[
            (&format!("SELECT {}1{}", "(".repeat(5000), ")".repeat(5000)), "deeply"),
            (&format!("SELECT 1 FROM {}t{}", "(".repeat(5000), ")".repeat(5000)), ""),
            (&format!("SELECT {}1", "1 + ".repeat(9000)), "deeply"),
            (&format!("SELECT {}1", "1 / ".repeat(9000)), "parentheses"),
            (&format!("INSERT INTO t (a) VALUES ({}1)", "1 - ".repeat(50_000)), "tokens"),
            (&format!("CREATE VIEW v0 AS SELECT 1; {doubling}"), "table references"),
        ],
    );
}

#[test]
fn the_header_is_only_what_precedes_the_script() {
    let read = header("-- A title: x\n-- expected: [[1,null]]\n-- error: boom\nSELECT '\n-- actual: []\n';").unwrap();
    assert_eq!(read.expected, Some(vec![vec![Some("1".into()), None]]));
    assert_eq!((read.actual, read.error.as_deref()), (None, Some("boom")));
    assert_eq!(header("--\n-- expected: [1").unwrap_err().line, 2);
}
