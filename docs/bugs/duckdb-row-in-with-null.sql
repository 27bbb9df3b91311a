-- Wrong rows with row comparison, IN subquery
-- engine: DuckDB 1.2.0
-- expected: [[0]]
-- actual: [[null]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (21, NULL);
SELECT (3, 3) IN (SELECT x2.a, x2.b FROM t1 AS x2)
FROM t1 AS x1;
