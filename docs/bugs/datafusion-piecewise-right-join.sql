-- Missing rows with outer join, under datafusion.optimizer.enable_piecewise_merge_join=true
-- engine: DataFusion 52.0.0
-- expected: [[2]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (2, NULL);
SET datafusion.optimizer.enable_piecewise_merge_join = true;
SELECT x2.a
FROM t1 AS x1
RIGHT JOIN t1 AS x2 ON x2.b <= x1.a;
