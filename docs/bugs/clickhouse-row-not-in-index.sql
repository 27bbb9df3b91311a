-- Missing rows with row comparison, IN subquery, index, negated subquery
-- engine: ClickHouse 25.8.2.1
-- expected: [[1],[2],[4]]
-- actual: [[1],[4]]
SET join_use_nulls = 1, aggregate_functions_null_for_empty = 1, cast_keep_nullable = 1, union_default_mode = 'DISTINCT', prefer_column_name_to_alias = 1;
SET use_variant_as_common_type = 0, group_by_use_nulls = 1, intersect_default_mode = 'DISTINCT', except_default_mode = 'DISTINCT';
SET data_type_default_nullable = 1, create_table_empty_primary_key_by_default = 1, create_index_ignore_unique = 1;
SET precise_float_parsing = 1, max_threads = 1, collect_hash_table_stats_during_joins = 0, collect_hash_table_stats_during_aggregation = 0, use_query_condition_cache = 0;
CREATE TABLE t1 (a INT, b INT) ENGINE = Memory;
INSERT INTO t1 VALUES (6, 3);
CREATE TABLE t2 (a INT, c INT) ENGINE = MergeTree SETTINGS index_granularity = 2;
CREATE INDEX i1 ON t2 (a) TYPE minmax;
INSERT INTO t2 VALUES (5, 4), (3, 1), (6, 2);
SELECT x1.c
FROM t2 AS x1
WHERE (x1.a, x1.a) NOT IN (SELECT x2.a, x2.b FROM t1 AS x2);
