-- Wrong rows with mixed number types, index, outer join
-- engine: MySQL 9.7.4
-- expected: [[null]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SELECT x2.a
FROM t1 AS x1
LEFT JOIN t1 AS x2 ON x2.a = 1.25e0;
