-- Extra rows with constant column, derived table, outer join
-- engine: MySQL 9.7.4
-- expected: []
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0);
SELECT x1.a
FROM t1 AS x1
LEFT JOIN (SELECT 0 AS c0 FROM t1 AS x3) AS x2 ON FALSE
JOIN t1 AS x4 ON x2.c0 = x4.a;
