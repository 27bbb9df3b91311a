-- Missing rows with DISTINCT or GROUP BY, INTERSECT or EXCEPT
-- engine: DataFusion 55.0.0
-- expected: [[0]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (0), (0);
SELECT x2.a
FROM t1 AS x2
EXCEPT ALL SELECT DISTINCT x3.a
FROM t1 AS x3;
