-- Wrong rows with row comparison, IN subquery, text against a number
-- engine: SQLite 3.40.1
-- expected: [[null]]
-- actual: [[0]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (7);
CREATE TABLE t2 (a VARCHAR(20) COLLATE BINARY, b INT);
INSERT INTO t2 VALUES ('7', NULL);
SELECT (x1.a, x1.b) IN (SELECT x2.a, x2.a FROM t1 AS x2)
FROM t2 AS x1;
