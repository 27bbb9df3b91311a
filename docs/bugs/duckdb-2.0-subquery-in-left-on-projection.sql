-- Internal error: INTERNAL Error: Projection map references a missing child column
-- engine: DuckDB 2.0.1
-- error: INTERNAL Error: Projection map references a missing child column
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT, b INT);
SELECT DISTINCT x1.a
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON x2.a = x1.a AND EXISTS (SELECT x3.b FROM t2 AS x3)
WHERE x1.b = 1;
