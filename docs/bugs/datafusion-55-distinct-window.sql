-- Missing rows with DISTINCT or GROUP BY, derived table, window
-- engine: DataFusion 55.0.0
-- expected: [[2],[2]]
-- actual: [[2]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (3), (2);
CREATE TABLE t2 (a INT, UNIQUE (a));
INSERT INTO t2 VALUES (1);
SELECT x1.c2
FROM (SELECT DISTINCT x2.a AS c0, x3.a AS c1, COUNT(*) OVER () AS c2 FROM t2 AS x2 CROSS JOIN t1 AS x3 GROUP BY x2.a, x3.a) AS x1;
