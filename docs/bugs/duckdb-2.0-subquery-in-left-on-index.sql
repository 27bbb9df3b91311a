-- Internal error: INTERNAL Error: Attempted to access index 4 within vector of size 4
-- engine: DuckDB 2.0.1
-- error: INTERNAL Error: Attempted to access index 4 within vector of size 4
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (4, 1), (1, -2), (0, 3);
CREATE TABLE t2 (b INT, c INT);
INSERT INTO t2 VALUES (-2, 1), (-1, 2);
SELECT x1.b
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON x2.b NOT IN (SELECT x3.c FROM t2 AS x3)
JOIN t1 AS x4 ON x2.a >= x4.a;
