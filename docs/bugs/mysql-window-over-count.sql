-- Wrong rows with aggregate, window
-- engine: MySQL 9.7.4
-- expected: [[null]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
SELECT AVG(COUNT(*)) OVER (ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING)
FROM t1 AS x1;
