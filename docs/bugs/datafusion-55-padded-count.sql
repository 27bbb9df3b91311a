-- Wrong rows with aggregate, derived table, outer join
-- engine: DataFusion 55.0.0
-- expected: [[null]]
-- actual: [[0]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (0);
CREATE TABLE t2 (a INT);
SELECT x2.c0
FROM t1 AS x1
LEFT JOIN (SELECT COUNT(*) AS c0 FROM t2 AS x3) AS x2 ON FALSE;
