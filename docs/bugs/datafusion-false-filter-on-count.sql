-- Extra rows with aggregate, derived table
-- engine: DataFusion 52.0.0
-- expected: []
-- actual: [[0]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
SELECT x1.c1
FROM (SELECT COUNT(*) AS c0, COUNT(*) AS c1 FROM t1 AS x2) AS x1
WHERE x1.c0 = 0 AND x1.c0 = 2;
