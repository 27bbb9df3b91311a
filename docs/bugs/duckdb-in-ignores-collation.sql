-- Wrong rows with text, IN subquery
-- engine: DuckDB 1.2.0
-- expected: [[1]]
-- actual: [[0]]
CREATE TABLE t1 (a VARCHAR(20) COLLATE NOCASE);
INSERT INTO t1 VALUES ('A');
CREATE TABLE t2 (a VARCHAR(20) COLLATE NOCASE);
INSERT INTO t2 VALUES ('a');
SELECT x1.a IN (SELECT x2.a FROM t2 AS x2)
FROM t1 AS x1;
