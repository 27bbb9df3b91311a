-- Crash in Item_direct_view_ref::val_int with constant column, DISTINCT or GROUP BY, HAVING, derived table
-- engine: MariaDB 10.11.19
-- error: the engine got SIGSEGV
-- stack: Item_direct_view_ref::val_int < Arg_comparator::compare_int_signed < Item_func_eq::val_bool < and_new_conditions_to_optimized_cond < JOIN::optimize_inner < JOIN::optimize < mysql_select < handle_select
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
SELECT x1.c1
FROM (SELECT x2.a AS c0, 1 AS c1 FROM t1 AS x2) AS x1
GROUP BY x1.c0
HAVING (x1.c0 = 2) = (x1.c1 = 1);
