-- Extra rows with constant column, DISTINCT or GROUP BY, derived table, outer join, under datafusion.execution.batch_size=1
-- engine: DataFusion 55.0.0
-- expected: [[null],[0]]
-- actual: [[null],[0],[0]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2), (3), (1);
CREATE TABLE t2 (a INT);
INSERT INTO t2 VALUES (2), (1);
SET datafusion.execution.batch_size = 1;
SELECT DISTINCT x2.c1
FROM t1 AS x1
LEFT JOIN (SELECT x3.a AS c0, 0 AS c1 FROM t2 AS x3) AS x2 ON x1.a = x2.c0;
