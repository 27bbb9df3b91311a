-- Extra rows with IN subquery, negated subquery
-- engine: DataFusion 52.0.0
-- expected: []
-- actual: [[1]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (NULL);
SELECT 1
FROM t1 AS x1
WHERE 2 NOT IN (SELECT x2.a FROM t1 AS x2);
