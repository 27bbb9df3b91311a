-- Missing rows with IN subquery, negated subquery
-- engine: DataFusion 55.0.0
-- expected: [[null]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (NULL, 1);
SELECT x1.a
FROM t1 AS x1
WHERE 1 NOT IN (SELECT x2.b FROM t1 AS x2 WHERE x2.a = x1.a);
