-- Missing rows with UNION, derived table, no FROM, outer join, under datafusion.optimizer.enable_piecewise_merge_join=true
-- engine: DataFusion 55.0.0
-- expected: [[null]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (NULL, NULL);
SET datafusion.optimizer.enable_piecewise_merge_join = true;
SELECT x2.a
FROM (SELECT 4 AS c0 UNION ALL SELECT 4) AS x1
RIGHT JOIN t1 AS x2 ON x1.c0 >= x2.b;
