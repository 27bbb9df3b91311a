-- Crash in Type_handler::make_and_init_table_field with row comparison, scalar subquery, window
-- engine: MariaDB 10.11.19
-- error: the engine got SIGABRT
-- stack: Type_handler::make_and_init_table_field < Item_result_field::create_tmp_field_ex_from_handler < create_tmp_field < Create_tmp_table::add_fields < create_tmp_table < JOIN::create_postjoin_aggr_table < JOIN::make_aggr_tables_info < JOIN::optimize_stage2
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
SELECT (COUNT(*) OVER (), x1.a) = (SELECT 1, 1 FROM t1 AS x2 WHERE x1.b = x2.b)
FROM t1 AS x1;
