-- Extra rows with null-safe equality, index
-- engine: MySQL 9.7.4
-- expected: []
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (NULL);
SELECT x1.b
FROM t2 AS x1
JOIN t1 AS x2 ON x1.b <=> x2.a AND x2.a = x1.b;
