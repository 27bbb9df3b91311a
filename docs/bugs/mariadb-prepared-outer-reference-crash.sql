-- Crash in mark_select_range_as_dependent with IN subquery, derived table, scalar subquery, under prepared statement
-- engine: MariaDB 10.11.19
-- error: the engine got SIGSEGV
-- stack: mark_select_range_as_dependent < find_field_in_tables < Item_field::fix_fields < Item_func::fix_fields < setup_fields < JOIN::prepare < subselect_single_select_engine::prepare < Item_subselect::fix_fields
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
CREATE TABLE t2 (b INT, c INT) STATS_PERSISTENT=0;
CREATE TABLE t3 (d INT) STATS_PERSISTENT=0;
PREPARE q FROM 'SELECT x1.b FROM t2 AS x1 WHERE x1.c IN (SELECT (SELECT x2.c0 = x5.a FROM t1 AS x5) FROM (SELECT x3.d AS c0 FROM t3 AS x3 CROSS JOIN t3 AS x4) AS x2)';
EXECUTE q;
EXECUTE q;
