-- Extra rows with function
-- engine: MySQL 8.0.28
-- expected: []
-- actual: [[4]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (4, 0);
SELECT x2.a
FROM t1 AS x1
JOIN t2 AS x2 ON JSON_ARRAY(x1.a, 1) = x2.b;
