-- Missing rows with aggregate, subquery
-- engine: DataFusion 55.0.0
-- expected: [[3]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (1, 3);
CREATE TABLE t2 (a INT);
SELECT x1.b
FROM t1 AS x1
WHERE EXISTS (SELECT COUNT(*) FROM t2 AS x2 WHERE x1.a = x2.a);
