-- Missing rows with grouping sets, DISTINCT or GROUP BY
-- engine: DataFusion 52.0.0
-- expected: [[null]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
SELECT x1.a
FROM t1 AS x1
GROUP BY ROLLUP (x1.a);
