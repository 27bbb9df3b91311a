-- Wrong rows with function, under prepared statement
-- engine: DataFusion 55.0.0
-- expected: [["0.0"]]
-- actual: [["0.00"]]
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a DECIMAL(10,2));
INSERT INTO t1 VALUES (0);
PREPARE q AS SELECT CAST(nvl(x1.a, -1) AS VARCHAR) FROM t1 AS x1;
EXECUTE q;
EXECUTE q;
