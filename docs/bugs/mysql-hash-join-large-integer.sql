-- Wrong rows with mixed number types
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SELECT 3 NOT IN (2e0, 3.25e0)
FROM t1 AS x1;
