-- Internal error: internal error: entered unreachable code, under datafusion.optimizer.enable_piecewise_merge_join=true
-- engine: DataFusion 55.0.0
-- error: internal error: entered unreachable code
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (b INT, c INT);
SET datafusion.optimizer.enable_piecewise_merge_join = true;
SELECT x1.b
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON x1.c >= 1;
