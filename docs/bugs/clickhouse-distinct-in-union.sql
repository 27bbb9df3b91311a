-- Missing rows with UNION, DISTINCT or GROUP BY, derived table
-- engine: ClickHouse 25.8.2.1
-- expected: [[0],[0],[1],[2]]
-- actual: [[0],[1],[2]]
SET join_use_nulls = 1, aggregate_functions_null_for_empty = 1, cast_keep_nullable = 1, union_default_mode = 'DISTINCT', prefer_column_name_to_alias = 1;
SET use_variant_as_common_type = 0, group_by_use_nulls = 1, intersect_default_mode = 'DISTINCT', except_default_mode = 'DISTINCT';
SET data_type_default_nullable = 1, create_table_empty_primary_key_by_default = 1, create_index_ignore_unique = 1;
SET precise_float_parsing = 1, max_threads = 1, collect_hash_table_stats_during_joins = 0, collect_hash_table_stats_during_aggregation = 0, use_query_condition_cache = 0;
CREATE TABLE t1 (a INT, b INT) ENGINE = Memory;
INSERT INTO t1 VALUES (1, 4), (2, 3);
SELECT x1.c1
FROM (SELECT DISTINCT x2.b AS c0, 0 AS c1 FROM t1 AS x2 UNION ALL SELECT x3.b, x3.a FROM t1 AS x3) AS x1;
