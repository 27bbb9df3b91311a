-- Internal error: called `Option::unwrap()` on a `None` value, under datafusion.optimizer.prefer_hash_join=false, datafusion.execution.target_partitions=2
-- engine: DataFusion 52.0.0
-- error: called `Option::unwrap()` on a `None` value
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2);
SET datafusion.optimizer.prefer_hash_join = false;
SET datafusion.execution.target_partitions = 2;
SELECT x2.a
FROM t1 AS x1
JOIN t1 AS x2 ON x2.a = acos(x1.a);
