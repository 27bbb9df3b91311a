-- Internal error: INTERNAL Error: ExpressionExecutor::Execute called with a result vector of type INTEGER that does no
-- engine: DuckDB 1.2.0
-- error: INTERNAL Error: ExpressionExecutor::Execute called with a result vector of type INTEGER that does not match expression type BIGINT
CREATE TABLE t1 (a BIGINT, b INT);
INSERT INTO t1 VALUES (2, 1);
SELECT (1, x1.a) IN (SELECT x2.b, x2.b FROM t1 AS x2)
FROM t1 AS x1;
