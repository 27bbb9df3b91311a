-- Extra rows with negative zero, DISTINCT or GROUP BY, under internal_tmp_mem_storage_engine=MEMORY
-- engine: MySQL 9.7.4
-- expected: [[0]]
-- actual: [[0],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DOUBLE) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0), (-0e0);
SET internal_tmp_mem_storage_engine = MEMORY;
SELECT DISTINCT x1.a
FROM t1 AS x1;
