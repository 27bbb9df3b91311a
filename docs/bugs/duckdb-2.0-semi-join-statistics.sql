-- Missing rows with subquery, under filter_pushdown=off
-- engine: DuckDB 2.0.1
-- expected: [[1]]
-- actual: []
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (1, 3), (4, 4);
CREATE TABLE t2 (a INT);
INSERT INTO t2 VALUES (1);
SET disabled_optimizers = 'filter_pushdown';
SELECT x1.a
FROM t1 AS x1
CROSS JOIN t2 AS x2
SEMI JOIN t1 AS x3 ON x3.b = 4
WHERE x1.a = x2.a;
