-- Wrong rows with partial or expression index, DISTINCT or GROUP BY, aggregate, scalar subquery
-- engine: SQLite 3.54.1
-- expected: [[1]]
-- actual: [[0]]
CREATE TABLE t1 (a INT, b INT, c INT);
CREATE INDEX i1 ON t1 (c, (b + 1), a);
INSERT INTO t1 VALUES (2, 23, 1);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (24);
SELECT MAX((SELECT (x1.b + 1) = x2.b FROM t2 AS x2))
FROM t1 AS x1
GROUP BY x1.c, x1.a;
