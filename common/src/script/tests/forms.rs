use super::*;

#[test]
fn prompts_and_results_are_passed_over() {
    let mysql = "CREATE TABLE t (a INT);\nMariaDB [test]> select a,\n    -> 'x' from t\\G\n*** 1. row ***\na: it's\n\
                 1 row in set (0.00 sec)\n\nmysql> SELECT 2;\n+---+\n| 2 |\n+---+\nSELECT 3;";
    assert_eq!(sent(Mysql, mysql), ["CREATE TABLE t (a INT)", "select a,\n'x' from t", "SELECT 2", "SELECT 3"]);
    let psql = "db=# CREATE TABLE t (\ndb(# a INT);\nCREATE TABLE\ndb=# \\d t\ndb=> SELECT a\ndb-> FROM t;\n a \n---\n(0 rows)\n";
    assert_eq!(sent(Postgres, psql), ["CREATE TABLE t (\na INT)", "SELECT a\nFROM t"]);
    assert_eq!(sent(Sqlite, "sqlite> .mode box\nsqlite> SELECT\n   ...> 1;\n1|it's\n"), ["SELECT\n1"]);
    assert_eq!(sent(Duckdb, "```sql\nD SELECT\n· 1;\n┌───┐\n```\n"), ["SELECT\n1"]);
}

#[test]
fn a_line_of_data_that_looks_like_a_prompt_stays() {
    let statement = "INSERT INTO t VALUES ('a\nmysql> b\n.c')";
    assert_eq!(
        sent(Mysql, &format!("{statement};\nSELECT a\n-> '$.b' FROM t")),
        [statement, "SELECT a\n-> '$.b' FROM t"]
    );
}

#[test]
fn sqllogictest_gives_the_records_that_should_succeed_here_with_their_lines() {
    let text = "# a test\nhash-threshold 8\n\nstatement ok\nCREATE TABLE t (a INT)\n\nstatement error\nDROP x\n----\nno\n\n\
                skipif sqlite # slow\nquery I\nSELECT 1\n----\n1\n\nonlyif sqlite\nquery I rowsort\nSELECT 2; -- two\n----\nit's\n\n\
                halt\n\nquery I\nSELECT 3\n";
    let steps = reader(Sqlite).read(text).unwrap();
    let steps: Vec<_> = steps.iter().map(|step| (step.line, step.text.as_str())).collect();
    assert_eq!(steps, [(5, "CREATE TABLE t (a INT)"), (20, "SELECT 2")]);
    assert!(
        reader(Sqlite).read("statement ok\nSELECT 1\n\nloop i 0 9\n").unwrap_err().to_string().starts_with("line 4")
    );
}

#[test]
fn any_usual_encoding_gives_the_same_statements() {
    let text = "SELECT\u{a0}'é\u{a0}';\r\nSELECT 2";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
    let marked = [vec![0xff, 0xfe], utf16(u16::to_le_bytes)].concat();
    for bytes in [format!("\u{feff}{text}").into_bytes(), marked, utf16(u16::to_be_bytes), latin1] {
        assert_eq!(sent(Postgres, &decode(&bytes)), ["SELECT 'é\u{a0}'", "SELECT 2"]);
    }
}

#[test]
fn a_dumps_binary_values_keep_their_bytes() {
    let dump = b"/*!40101 SET NAMES utf8mb4 */;\nINSERT INTO t VALUES ('\xc3\xa9',_binary '\xff\\0\\'\\\xc3\\\\');";
    assert_eq!(sent(Mysql, &decode(dump)), ["INSERT INTO t VALUES ('é',_binary X'ff0027c35c')"]);
}

#[test]
fn the_scripts_own_database_becomes_the_scratch_database() {
    let text = "DROP DATABASE IF EXISTS shop; CREATE DATABASE shop; USE shop; LOCK TABLES t WRITE;
                SELECT shop.a, shop.shop.b FROM`shop`.shop";
    let mut reader = reader(Mysql);
    assert_eq!(reader.read(text).unwrap()[0].text, "SELECT shop.a, shop.b FROM shop");
    assert_eq!(reader.note().unwrap(), "left out: databases and schemas; locks and transactions");
}

#[test]
fn a_saved_setting_is_put_back() {
    let text = "SET @old = @@SQL_MODE, SQL_MODE = 'NO_AUTO_VALUE_ON_ZERO', NAMES latin1; SET sql_mode = @old";
    assert_eq!(sent(Mariadb, text), ["SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO'", "SET sql_mode = 'STRICT_ALL_TABLES'"]);
}

#[test]
fn copied_rows_become_strings_that_stay_text() {
    let text = "COPY public.t (a, b) FROM stdin;\n\\N\t'); --\\\\\\n\\101\n\\.\nSELECT 1";
    assert_eq!(sent(Postgres, text), [r"INSERT INTO t (a, b) VALUES (NULL, E'''); --\\\nA')", "SELECT 1"]);
}

#[test]
fn what_needs_a_routine_that_was_left_out_is_named() {
    let text = "CREATE FUNCTION f() RETURNS int AS $$ SELECT 1; $$ LANGUAGE sql; CREATE VIEW v AS SELECT f();
                SELECT * FROM v; SELECT 2";
    let roles: Vec<Role> = reader(Postgres).read(text).unwrap().into_iter().map(|step| step.role).collect();
    assert_eq!(
        roles,
        [Role::Refused("v needs a stored routine, and none is run".into()), Role::Query("SELECT 2".into())]
    );
}
