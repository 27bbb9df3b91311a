-- Crash with HAVING, DISTINCT or GROUP BY, aggregate, index, subquery
-- engine: MySQL 9.7.4
-- error: the engine got SIGSEGV
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3, -1);
CREATE TABLE t2 (c INT, KEY i1 (c)) STATS_PERSISTENT=0;
SELECT COUNT(*)
FROM t1 AS x1
GROUP BY x1.b
HAVING EXISTS (SELECT 1 FROM t2 AS x2 WHERE x2.c >= x1.a);
