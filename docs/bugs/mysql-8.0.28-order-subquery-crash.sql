-- Crash in Item_subselect::exec with derived table, scalar subquery
-- engine: MySQL 8.0.28
-- error: the engine got SIGSEGV
-- stack: Item_subselect::exec < Item_singlerow_subselect::val_str < JOIN::remove_const < JOIN::optimize_distinct_group_order < JOIN::optimize < Query_block::optimize < Query_expression::optimize < Sql_cmd_dml::execute_inner
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SELECT x1.c0
FROM (SELECT x2.a AS c0, (SELECT x3.b FROM t2 AS x3) AS c1 FROM t1 AS x2 ORDER BY 2) AS x1;
