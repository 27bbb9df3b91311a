-- Extra rows with LIMIT, derived table
-- engine: DataFusion 52.0.0
-- expected: []
-- actual: [[2]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2), (3);
SELECT x1.c1
FROM (SELECT x2.a AS c0, x3.a AS c1 FROM t1 AS x2 CROSS JOIN t1 AS x3 ORDER BY 1, 2 DESC LIMIT 1) AS x1
WHERE x1.c1 = x1.c0;
