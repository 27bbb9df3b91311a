-- Internal error: INTERNAL Error: ExpressionExecutor::Execute called with a result vector of type DOUBLE that does not
-- engine: DuckDB 1.2.0
-- error: INTERNAL Error: ExpressionExecutor::Execute called with a result vector of type DOUBLE that does not match expression type INTEGER
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (b INT, c INT);
INSERT INTO t2 VALUES (2, 1);
SELECT (cbrt(x1.a), x1.a) IN (SELECT x2.c, x2.b FROM t2 AS x2)
FROM t1 AS x1;
