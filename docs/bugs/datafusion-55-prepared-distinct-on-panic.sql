-- Internal error: called `Option::unwrap()` on a `None` value, under prepared statement
-- engine: DataFusion 55.0.0
-- error: called `Option::unwrap()` on a `None` value
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
PREPARE q AS SELECT DISTINCT ON (x1.a) x1.a FROM t1 AS x1;
EXECUTE q;
EXECUTE q;
