-- Wrong rows with aggregate, under tmp_memory_table_size=0
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: [[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2), (1);
SET tmp_memory_table_size = 0;
SELECT COUNT(DISTINCT TRUE)
FROM t1 AS x1;
