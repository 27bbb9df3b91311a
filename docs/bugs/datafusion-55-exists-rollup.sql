-- Missing rows with grouping sets, DISTINCT or GROUP BY, subquery
-- engine: DataFusion 55.0.0
-- expected: [[1]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (0);
CREATE TABLE t2 (b INT, c INT);
SELECT TRUE
FROM t1 AS x1
WHERE EXISTS (SELECT 1 FROM t2 AS x2 WHERE x2.b = x1.a GROUP BY ROLLUP (x2.c));
