-- Extra rows with DISTINCT or GROUP BY
-- engine: DataFusion 55.0.0
-- expected: [[null]]
-- actual: [[null],[null]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, UNIQUE (a));
INSERT INTO t1 VALUES (NULL), (NULL);
SELECT DISTINCT x1.a
FROM t1 AS x1;
