-- Extra rows with subquery inside an outer join, LIMIT, aggregate, scalar subquery, under filter_pushdown=off
-- engine: DuckDB 2.0.1
-- expected: [[3]]
-- actual: [[3],[3]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (2, 1);
CREATE TABLE t2 (b INT, c INT);
INSERT INTO t2 VALUES (1, 3), (1, 4);
SET disabled_optimizers = 'filter_pushdown';
SELECT (SELECT x5.c FROM t2 AS x5 WHERE x1.b <= x5.b ORDER BY 1 LIMIT 1)
FROM t1 AS x1
SEMI JOIN (t1 AS x2 LEFT JOIN t2 AS x3 ON x2.a = (SELECT COUNT(*) FROM t2 AS x4 WHERE x3.b = x4.b)) ON TRUE;
