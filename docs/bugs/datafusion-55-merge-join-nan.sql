-- Internal error: called `Option::unwrap()` on a `None` value, under datafusion.optimizer.prefer_hash_join=false, datafusion.execution.target_partitions=2, datafusion.execution.batch_size=1
-- engine: DataFusion 55.0.0
-- error: called `Option::unwrap()` on a `None` value
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (8, 2), (3, 3);
CREATE TABLE t2 (c INT, d INT);
INSERT INTO t2 VALUES (2, 1);
SET datafusion.optimizer.prefer_hash_join = false;
SET datafusion.execution.target_partitions = 2;
SET datafusion.execution.batch_size = 1;
SELECT x1.a
FROM t1 AS x1
WHERE EXISTS (SELECT x2.d FROM t2 AS x2 WHERE asin(x1.b) = asin(x2.c));
