-- Extra rows with INTERSECT or EXCEPT
-- engine: DataFusion 55.0.0
-- expected: [[3]]
-- actual: [[3],[3]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (6, 3), (3, 9), (3, 10);
SELECT x2.a
FROM t1 AS x2
INTERSECT ALL SELECT x3.b
FROM t1 AS x3;
