-- Internal error: DataFusion error: ProjectionPushdown caused by Internal error: Assertion failed: col.name() == match
-- engine: DataFusion 52.0.0
-- error: DataFusion error: ProjectionPushdown caused by Internal error: Assertion failed: col.name() == matching_name: Input field name d does not match with the projection expression a.
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT, c INT);
INSERT INTO t1 VALUES (-2, -1, 3);
CREATE TABLE t2 (d INT);
SELECT x1.a AS c0, (SELECT COUNT(*) FROM t1 AS x3 WHERE x1.c = x3.c) AS c1
FROM t1 AS x1
WHERE EXISTS (SELECT TRUE FROM t2 AS x2 WHERE x1.b <= x2.d);
