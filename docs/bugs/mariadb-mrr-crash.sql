-- Crash in JOIN_TAB_SCAN_MRR::next with subquery inside an outer join, IN subquery, index, partitions, under join_cache_level=8, mrr=on
-- engine: MariaDB 10.11.19
-- error: the engine got SIGSEGV
-- stack: JOIN_TAB_SCAN_MRR::next < JOIN_CACHE::join_matching_records < JOIN_CACHE::join_records < sub_select_cache < JOIN::exec_inner < JOIN::exec < mysql_select < handle_select
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t0 (`k0_0` INT, `k1_3` INT, `row_id` INT, KEY `t0_i3` (`k0_0`)) STATS_PERSISTENT=0 PARTITION BY HASH (`row_id`) PARTITIONS 2;
CREATE TABLE t1 (`k1_3` INT, KEY `t1_i0` (`k1_3`)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2);
SET join_cache_level = 8, optimizer_switch = 'mrr=on';
SELECT x13.`k1_3`
FROM t1 AS x12
LEFT JOIN t0 AS x13 ON x12.`k1_3` = x13.`k0_0` AND x12.`k1_3` IN (SELECT 1 FROM t0 AS x15);
