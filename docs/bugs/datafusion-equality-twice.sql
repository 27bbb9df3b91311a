-- Missing rows
-- engine: DataFusion 52.0.0
-- expected: [[1]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a BIGINT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (1);
SELECT x1.a
FROM t1 AS x1
JOIN t2 AS x2 ON 1 = x1.a AND x1.a = 1;
