-- Missing rows with IN subquery
-- engine: DuckDB 2.0.1
-- expected: [[1],[2]]
-- actual: []
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT, b INT);
INSERT INTO t2 VALUES (3, 2), (2, 1);
SELECT x1.b
FROM t2 AS x1
SEMI JOIN t2 AS x2 ON x2.a IN (SELECT x3.a FROM t1 AS x3) OR x2.a = 2;
