-- Wrong rows with DISTINCT or GROUP BY, FILTER, aggregate
-- engine: DataFusion 52.0.0
-- expected: [[0]]
-- actual: [[1]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (NULL, NULL);
SELECT COUNT(*) FILTER (WHERE x1.b = x1.a)
FROM t1 AS x1
GROUP BY x1.a;
