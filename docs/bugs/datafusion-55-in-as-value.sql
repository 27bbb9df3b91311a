-- Extra rows with null-safe equality, IN subquery
-- engine: DataFusion 55.0.0
-- expected: []
-- actual: [[1]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (NULL);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (1);
SELECT x1.b
FROM t2 AS x1
WHERE (x1.b IN (SELECT x2.a FROM t1 AS x2)) <=> (1 = 0);
