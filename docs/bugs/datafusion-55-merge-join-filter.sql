-- Wrong rows with text, function, outer join, under datafusion.optimizer.prefer_hash_join=false, datafusion.execution.target_partitions=2
-- engine: DataFusion 55.0.0
-- expected: [["B",null]]
-- actual: [["B","B"]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a VARCHAR(20), b VARCHAR(20));
INSERT INTO t1 VALUES ('a', 'B');
CREATE TABLE t2 (b VARCHAR(20));
INSERT INTO t2 VALUES ('B');
SET datafusion.optimizer.prefer_hash_join = false;
SET datafusion.execution.target_partitions = 2;
SELECT x1.b AS c0, x2.b AS c1
FROM t1 AS x1
LEFT JOIN t2 AS x2 ON x2.b = x1.b AND (x1.a ~ 'a|1') = ('b' ~ 'a|1');
