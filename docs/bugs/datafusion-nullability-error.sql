-- Internal error: DataFusion error: Internal error: Physical input schema should be the same as the one converted from
-- engine: DataFusion 52.0.0
-- error: DataFusion error: Internal error: Physical input schema should be the same as the one converted from logical input schema. Differences: - field nullability at index 0 [iszero(x1.a) = iszero(Int64(1)) IS FALSE]: (physical) true vs (logical) false.
SET datafusion.sql_parser.parse_float_as_decimal = true;
SET datafusion.execution.target_partitions = 1;
CREATE TABLE t1 (a INT);
SELECT DISTINCT (iszero(x1.a) = iszero(1)) IS FALSE
FROM t1 AS x1;
