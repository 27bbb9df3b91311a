-- Internal error: INTERNAL Error: Vector::Reference used on vector of different type (source INTEGER referenced BOOLEA
-- engine: DuckDB 2.0.1
-- error: INTERNAL Error: Vector::Reference used on vector of different type (source INTEGER referenced BOOLEAN)
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (-1);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (1);
SELECT x1.b
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON EXISTS (SELECT 1 FROM t2 AS x3)
JOIN t2 AS x4 ON x2.a <= x4.b;
