-- Missing rows with constant column, WITH, derived table, outer join, under materialized=on
-- engine: DuckDB 1.2.0
-- expected: [[null]]
-- actual: []
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (a INT);
WITH w3 AS MATERIALIZED (SELECT 2 AS c0 FROM t2 AS x4)
SELECT x2.a
FROM t1 AS x1
LEFT JOIN (t1 AS x2 JOIN w3 AS x3 ON x3.c0 = 3) ON TRUE;
