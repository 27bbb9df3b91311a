-- Wrong rows with row comparison, IN subquery, index
-- engine: SQLite 3.54.1
-- expected: [[null]]
-- actual: [[0]]
CREATE TABLE t1 (a INT, b INT);
CREATE INDEX i1 ON t1 (a DESC, b DESC);
INSERT INTO t1 VALUES (0, NULL), (-2, 1);
CREATE TABLE t2 (a INT, c INT);
INSERT INTO t2 VALUES (-2, 0);
SELECT (x1.a, x1.c) IN (SELECT x2.b, x2.a FROM t1 AS x2)
FROM t2 AS x1;
