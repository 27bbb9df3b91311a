-- Missing rows with USING, outer join
-- engine: DataFusion 55.0.0
-- expected: [[null]]
-- actual: []
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT);
INSERT INTO t2 VALUES (1);
SELECT x1.a
FROM t1 AS x1
NATURAL RIGHT JOIN t2 AS x2
JOIN t2 AS x3 USING (a);
