-- Wrong rows with UPDATE or DELETE, subquery
-- engine: DataFusion 55.0.0
-- expected: [[1]]
-- actual: [[5]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT);
INSERT INTO t2 VALUES (1);
UPDATE t2 SET a = 5
WHERE EXISTS (SELECT 1 FROM t1 AS x3);
SELECT x1.a FROM t2 AS x1;
