-- Missing rows with UPDATE or DELETE
-- engine: DataFusion 55.0.0
-- expected: [[1]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
DELETE FROM t1
WHERE FALSE;
SELECT x1.a FROM t1 AS x1;
