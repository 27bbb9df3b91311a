-- Internal error: DataFusion error: Internal error: Assertion failed: context.selectivity == Some(0.0): AnalysisContex, under datafusion.optimizer.max_passes=1
-- engine: DataFusion 52.0.0
-- error: DataFusion error: Internal error: Assertion failed: context.selectivity == Some(0.0): AnalysisContext has a non-zero selectivity although it represents an empty table.
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
SET datafusion.optimizer.max_passes = 1;
SELECT x1.c0
FROM (SELECT 0 AS c0 FROM t1 AS x2) AS x1
WHERE x1.c0 = 0;
