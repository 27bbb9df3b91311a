-- Extra rows with IN subquery, negated subquery, outer join
-- engine: DataFusion 52.0.0
-- expected: []
-- actual: [[null]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
SELECT x2.b
FROM t1 AS x1
LEFT JOIN (t2 AS x2 CROSS JOIN t1 AS x3) ON TRUE
WHERE x3.a NOT IN (SELECT x4.a FROM t1 AS x4);
