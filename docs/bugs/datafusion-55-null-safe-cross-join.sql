-- Missing rows with null-safe equality
-- engine: DataFusion 55.0.0
-- expected: [[null]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (NULL);
CREATE TABLE t3 (c INT);
INSERT INTO t3 VALUES (NULL);
SELECT x1.c
FROM t3 AS x1
JOIN t2 AS x2 ON x1.c <=> x2.b
CROSS JOIN t1 AS x3;
