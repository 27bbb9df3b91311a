-- Internal error: INTERNAL Error: Failed to bind column reference "b" [1.0] (bindings: {#[19.0], #[2.0], #[10.0]}), under prefer_range_joins=true
-- engine: DuckDB 2.0.1
-- error: INTERNAL Error: Failed to bind column reference "b" [1.0] (bindings: {#[19.0], #[2.0], #[10.0]})
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT);
CREATE TABLE t3 (b INT);
INSERT INTO t3 VALUES (0), (2);
SET prefer_range_joins = true;
SELECT x2.b
FROM t1 AS x1
CROSS JOIN t3 AS x2
LEFT JOIN t2 AS x3 ON x2.b = (SELECT 1 FROM t1 AS x4)
JOIN t1 AS x5 ON x3.a = x5.a;
