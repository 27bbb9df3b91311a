use super::*;

/// Each case is on line 2, and is refused there in words that hold its cause.
fn assert_refused(names: &[DialectName], cases: &[(&str, &str)]) {
    for (name, (text, cause)) in names.iter().flat_map(|name| cases.iter().map(move |case| (name, case))) {
        let steps = reader(*name).read(&format!("CREATE TABLE t (a INT);\n{text};\nSELECT 1"));
        match steps.and_then(|steps| steps.into_iter().map(Step::runnable).collect::<Outcome<Vec<_>>>()) {
            Err(refusal) => assert!(refusal.line == 2 && refusal.what.contains(cause), "{name:?} {text}: {refusal}"),
            Ok(steps) => panic!("{name:?} accepted {text}: {steps:?}"),
        }
    }
}

#[test]
fn another_databases_table_is_refused_wherever_it_stands() {
    let statements = [
        "CREATE TABLE other.w (a INT)",
        "CREATE TABLE w (LIKE other.w)",
        "CREATE TABLE w (a INT REFERENCES other.w (a))",
        "CREATE TABLE w (a INT) UNION = (t, other.w)",
        "CREATE TABLE w AS SELECT * FROM t, other.w",
        "CREATE INDEX i ON other.w (a)",
        "CREATE VIEW v AS SELECT (TABLE other.w)",
        "ALTER TABLE t ALTER a SET DEFAULT 1, RENAME other.w",
        "ALTER TABLE t ORDER BY a, RENAME TO other.w",
        "RENAME TABLE t TO u, u TO other.w",
        "DROP TABLE IF EXISTS t, other.w",
        "TRUNCATE other.w",
        "INSERT other.w VALUES (1)",
        "REPLACE INTO other.w VALUES (1)",
        "UPDATE t JOIN t u ON t.a = u.a, other.w SET t.a = 1",
        "UPDATE IGNORE other.w SET a = 1",
        "DELETE other.w FROM t",
        "DELETE FROM t USING t, other.w",
        "WITH c AS (SELECT 1) UPDATE other.w SET a = 1",
        "ANALYZE TABLE other.w",
        "SELECT * FROM t LEFT JOIN (t u, (other.w)) ON TRUE",
        "SELECT * FROM t JOIN t u ON t.a IS DISTINCT FROM u.a, other.w",
        "SELECT * FROM t USE INDEX FOR ORDER BY (i), other.w",
        "SELECT * FROM t JOIN t u ON u.where, other.w",
        "SELECT * FROM t JOIN t u ON VALUES(u.a), other.w",
        "SELECT * FROM t intersect, other.w",
        "SELECT * FROM t INDEXED BY i, other.w",
        "SELECT * FROM t STRAIGHT_JOIN other.w",
        "SELECT 1. FROM other.w",
        "SELECT 1 UNION TABLE other.w",
        "SELECT other.w(1)",
        "SELECT other.w.a FROM t",
        "SELECT NEXT VALUE FOR other.w",
        "SELECT nextval(other.w)",
        "SELECT a INTO other.w FROM t",
        "EXPLAIN ANALYZE SELECT * FROM other.w",
    ];
    assert_refused(&DialectName::ALL, &statements.map(|statement| (statement, "other.w")));
    assert_refused(
        &[Mysql, Mariadb],
        &[
            ("SELECT * FROM `other` . /**/ `w`", "`other` . `w`"),
            ("SELECT @a. FROM other.w", "other.w"),
            ("SELECT * FROM t JOIN t u ON @where, other.1w", "other.1w"),
            ("SELECT 1.0FROM other.w", "1.0FROM"),
            ("SELECT * FROM other 1.e.w", "1.e"),
            ("SELECT * FROM { OJ other.w LEFT JOIN t ON TRUE }", "other.w"),
            ("SET @a = (SELECT a FROM other.w)", "other.w"),
            ("PREPARE q FROM 'SELECT * FROM oth\\er.w'", "other.w"),
        ],
    );
}

#[test]
fn columns_may_be_qualified() {
    for statement in [
        "SELECT t.*, EXTRACT(YEAR FROM t.a), (t.a) FROM t JOIN u ON f(t.a, u.a) WHERE t.a IS NOT DISTINCT FROM u.a",
        "SELECT SUM(t.a) OVER w FROM t, unnest(t.a) GROUP BY t.a, t.b WINDOW w AS (ORDER BY t.a) ORDER BY t.a, t.b",
        "UPDATE t SET a = t.a, b = (SELECT u.a FROM u WHERE u.a = t.a)",
        "INSERT INTO t (a) SELECT u.a FROM u ON CONFLICT (a) DO UPDATE SET a = excluded.a, b = t.b",
        "CREATE TABLE t (engine INT CHECK (t.engine > 0), lo_price INT)",
    ] {
        assert_eq!(sent(Postgres, statement), [statement]);
    }
    let statement = "INSERT INTO t SELECT u.sleep FROM u ON DUPLICATE KEY UPDATE t.a = u.a, t.b = 1";
    assert_eq!(sent(Mysql, statement), [statement]);
}

#[test]
fn settings_files_accounts_and_extensions_are_refused_by_name() {
    assert_refused(
        &DialectName::ALL,
        &[
            ("ATTACH 'file' AS other", "ATTACH"),
            ("COPY t TO 'file'", "COPY"),
            ("COPY t FROM 'file'", "COPY"),
            ("LOAD DATA INFILE 'f' INTO TABLE t", "LOAD DATA"),
            ("DROP DATABASE other", "DROP DATABASE other"),
            ("ALTER DATABASE other CHARACTER SET latin1", "ALTER DATABASE other"),
            ("DROP SCHEMA world CASCADE", "DROP SCHEMA world"),
            ("CREATE USER someone", "CREATE USER"),
            ("ALTER ROLE someone SUPERUSER", "ALTER ROLE"),
            ("GRANT ALL ON *.* TO someone", "GRANT"),
            ("ALTER SYSTEM SET work_mem = 64", "ALTER SYSTEM"),
            ("CREATE EXTENSION dblink", "CREATE EXTENSION"),
            ("INSTALL PLUGIN p SONAME 'p'", "INSTALL"),
            ("CREATE FUNCTION f RETURNS INT SONAME 'p'", "SONAME"),
            ("CREATE VIRTUAL TABLE w USING csv(filename='f')", "CREATE VIRTUAL"),
            ("VACUUM INTO 'file'", "VACUUM INTO"),
            ("CALL p()", "CALL"),
            ("DO 1", "DO"),
            ("EXECUTE IMMEDIATE 'DROP DATABASE other'", "immediate"),
            ("SELECT * FROM 'data.csv'", "data.csv"),
            ("SELECT * FROM t, read_csv('data.csv')", "read_csv"),
            ("SELECT sys_run('ls')", "SYS_RUN"),
            ("\\! ls", "\\! ls"),
            ("\\copy t to 'f'", "\\copy"),
            (".output f", ".output"),
        ],
    );
    assert_refused(
        &[Mysql, Mariadb],
        &[
            ("USE mysql", "mysql"),
            ("SET GLOBAL join_buffer_size = 128", "GLOBAL join_buffer_size"),
            ("SET join_buffer_size = 128, @@global.autocommit = 0", "GLOBAL autocommit"),
            ("SET @a = 1, PERSIST sql_mode = ''", "PERSIST"),
            ("SET sql_mode = 'NO_BACKSLASH_ESCAPES'", "NO_BACKSLASH_ESCAPES"),
            ("SET @a = 'ANSI', sql_mode = @a", "plain value"),
            ("SET sql_mode = 4", "sql_mode = 4"),
            ("SET default_storage_engine = FEDERATED", "FEDERATED"),
            ("SET sql_select_limit = 1", "sql_select_limit"),
            ("SET PASSWORD = 'x'", "password"),
            ("SET STATEMENT join_buffer_size = 128 FOR SELECT 1", "statement"),
            ("CREATE TABLE w (a INT) ENGINE FEDERATED", "FEDERATED"),
            ("ALTER TABLE t ENGINE = 'CONNECT'", "CONNECT"),
            ("CREATE TABLE w (a INT) DATA DIRECTORY = '/tmp'", "DATA DIRECTORY"),
            ("CREATE TABLE w (a TEXT DEFAULT (`load_file` ('f')))", "LOAD_FILE"),
            ("SELECT a FROM t INTO OUTFILE 'f'", "INTO OUTFILE"),
            ("SELECT /*+ RESOURCE_GROUP(g) */ 1", "RESOURCE_GROUP"),
            ("SELECT /*+ SET_VAR(sql_mode = 'ANSI') */ 1", "sql_mode"),
            ("PREPARE q FROM 'DROP TABLE t'", "DROP TABLE"),
            ("PREPARE q FROM 'SELECT 1; DROP TABLE t'", "one SELECT"),
            ("PREPARE q FROM @text", "text of a query"),
        ],
    );
    assert_refused(
        &[Postgres],
        &[
            ("SELECT pg_catalog.pg_read_file('f')", "PG_READ_FILE"),
            ("SELECT f.lo_import FROM unnest(ARRAY['f']) f", "lo_import"),
            ("SELECT U&\"\\0070g_read_file\"('f')", "Unicode escapes"),
            ("SELECT query_to_xml('DROP ROLE r', true, true, '')", "QUERY_TO_XML"),
            ("SELECT set_config('role', 'other', false)", "SET_CONFIG"),
            ("UPDATE \"pg_database\" SET datallowconn = false", "pg_database"),
            ("CREATE INDEX i ON t (a) TABLESPACE other", "TABLESPACE"),
            ("CREATE TYPE k (INPUT = f, OUTPUT = g)", "CREATE TYPE"),
            ("COPY t FROM stdin WITH (FORMAT csv);\n\\.\n", "COPY with options"),
            ("SELECT * FROM [SHOW USERS]", "square brackets"),
            ("SET ROLE other", "role"),
            ("SET SESSION AUTHORIZATION other", "authorization"),
        ],
    );
    assert_refused(
        &[Sqlite],
        &[
            ("SELECT load_extension('x')", "LOAD_EXTENSION"),
            ("PRAGMA temp_store_directory = 'd'", "temp_store_directory"),
        ],
    );
    assert_refused(
        &[Duckdb],
        &[("SET enable_external_access = true", "enable_external_access"), ("FROM \"d.csv\"", "d.csv")],
    );
}

#[test]
fn an_executable_comment_is_opened_and_guarded_or_else_never_sent() {
    assert_refused(
        &[Mariadb],
        &[
            ("/*!40101 SET GLOBAL max_connections = 1 */", "GLOBAL"),
            ("/*M!100100 DROP DATABASE other */", "DROP DATABASE"),
            ("/*!50001 CREATE */ /*!50013 DEFINER=`a`@`b` */ /*! VIEW v AS SELECT * FROM other.w */", "other.w"),
            ("SELECT 1 /*! INTO*/ /*!OUTFILE 'f' */", "INTO OUTFILE"),
            ("SELECT 1 /*!40000 ; DROP DATABASE other */", "executable comment"),
            ("PREPARE q FROM 'SELECT 1 /*! , sleep(1) */'", "SLEEP"),
        ],
    );
    let text = "SELECT 1 /*!40101 , 2 */ /*!80000 , 3 */ /*M!100100 , 4 */ /*M!999999 , 5 */ /*T! , 6 */";
    assert_eq!(sent(Mariadb, text), ["SELECT 1 , 2 , 4"]);
    assert_eq!(sent(Mysql, text), ["SELECT 1 , 2 , 3"]);
    assert_eq!(sent(Postgres, text), ["SELECT 1"]);
}

#[test]
fn what_is_sent_is_cut_alike_by_any_lexer() {
    assert_eq!(sent(Mysql, r#"SELECT 'a\'; --', "b\"", 1--1 # ; x"#), [r#"SELECT 'a''; --', "b""", 1- -1"#]);
    assert_eq!(sent(Postgres, r"SELECT '\', e'\'', $x$'$$\$x$ /* /* */ ; */"), [r"SELECT E'\\', E'''', E'''$$\\'"]);
    assert_eq!(sent(Sqlite, "SELECT [a\"';], '\\' /* /* */; SELECT 2"), ["SELECT \"a\"\"';\" , '\\'", "SELECT 2"]);
    assert_refused(
        &DialectName::ALL,
        &[("SELECT '\0'", "NUL"), ("SELECT 'no end", "no end"), ("SELECT ‘a’", "typographic")],
    );
    assert_refused(&[Sqlite], &[("SELECT $a(');", "'$'")]);
    assert!(reader(Mysql).read("DELIMITER //\nINSERT INTO t VALUES (1); DROP DATABASE other//").is_err());
}

#[test]
fn outsized_queries_are_refused() {
    assert_refused(&[Duckdb], &[(&format!("SELECT {}1{}", "[".repeat(9000), "]".repeat(9000)), "too deeply")]);
    let nested = format!("SELECT {}1{}", "(".repeat(50_000), ")".repeat(50_000));
    assert_refused(&[Sqlite], &[(&nested, "too deeply"), (&format!("SELECT {}1", "1 + ".repeat(50_000)), "tokens")]);
}
