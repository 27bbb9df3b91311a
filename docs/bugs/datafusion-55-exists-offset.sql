-- Extra rows with LIMIT, subquery
-- engine: DataFusion 55.0.0
-- expected: []
-- actual: [[2]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (2);
SELECT x1.b
FROM t2 AS x1
WHERE EXISTS (SELECT 1 FROM t1 AS x2 WHERE x1.b = x2.a LIMIT 3 OFFSET 2);
