-- Internal error: Got error 124 - 'Wrong index given to function' from storage engine
-- engine: MySQL 9.7.4
-- error: Got error 124 - 'Wrong index given to function' from storage engine
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1, 2);
CREATE TABLE t2 (a INT, c INT, d INT) STATS_PERSISTENT=0;
WITH w1 AS (SELECT x3.a AS c0, x3.c AS c1, x3.d AS c2 FROM t2 AS x3 INTERSECT SELECT x4.a, x4.a, 3 FROM t1 AS x4)
SELECT 1
FROM w1 AS x1
UNION ALL SELECT x5.b
FROM t1 AS x5
JOIN w1 AS x6 ON x5.a = x6.c0;
