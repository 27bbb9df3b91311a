-- Wrong rows with negative zero
-- engine: DataFusion 52.0.0
-- expected: [[1]]
-- actual: [[0]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a DOUBLE);
INSERT INTO t1 VALUES ('-0.0');
SELECT x1.a = 0
FROM t1 AS x1;
