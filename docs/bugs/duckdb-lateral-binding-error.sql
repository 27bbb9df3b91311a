-- Internal error: INTERNAL Error: Failed to bind column reference "c1" [9.1] (bindings: {#[15.0]})
-- engine: DuckDB 1.2.0
-- error: INTERNAL Error: Failed to bind column reference "c1" [9.1] (bindings: {#[15.0]})
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (b INT);
CREATE TABLE t3 (c INT);
SELECT EXISTS (SELECT x3.c0 FROM t3 AS x2 CROSS JOIN ((SELECT x4.b AS c0, 2 AS c1 FROM t2 AS x4) AS x3 CROSS JOIN LATERAL (SELECT x6.c AS c0 FROM t3 AS x6 WHERE x3.c1 = x6.c) AS x5))
FROM t1 AS x1;
