-- Missing rows with aggregate, subquery
-- engine: DataFusion 52.0.0
-- expected: [[1]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
SELECT x1.a
FROM t1 AS x1
WHERE EXISTS (SELECT COUNT(*) FROM t2 AS x2 WHERE x1.a = x2.b);
