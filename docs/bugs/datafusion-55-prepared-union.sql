-- Wrong rows with UNION, under prepared statement
-- engine: DataFusion 55.0.0
-- expected: [[0.5],[1]]
-- actual: [[0],[1]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a DECIMAL(10,2));
INSERT INTO t1 VALUES (0.5);
PREPARE q AS SELECT 1 FROM t1 AS x1 UNION ALL SELECT x2.a FROM t1 AS x2;
EXECUTE q;
EXECUTE q;
