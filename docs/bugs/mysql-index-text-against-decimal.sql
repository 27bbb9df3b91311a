-- Missing rows with function, index, text against a number
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b DECIMAL(10,2), KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (2);
SELECT x1.a
FROM t1 AS x1
JOIN t2 AS x2 ON CASE WHEN FALSE THEN MAKETIME(3, x1.a, -1) ELSE '02:03:01' END = x2.b;
