-- Extra rows with null-safe equality
-- engine: DataFusion 52.0.0
-- expected: []
-- actual: [[null]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (NULL, NULL);
CREATE TABLE t2 (b INT, c INT);
INSERT INTO t2 VALUES (NULL, 6);
SELECT x1.a
FROM t1 AS x1
JOIN t2 AS x2 ON x1.b = x2.b
JOIN t2 AS x3 ON x2.c <=> x3.c;
