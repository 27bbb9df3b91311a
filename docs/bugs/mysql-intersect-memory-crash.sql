-- Crash with INTERSECT or EXCEPT, LIMIT, derived table, scalar subquery, under internal_tmp_mem_storage_engine=MEMORY: FROM t2 AS x1
-- engine: MySQL 9.7.4
-- error: the engine got SIGSEGV
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (6);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1);
SET internal_tmp_mem_storage_engine = MEMORY;
SELECT (SELECT x2.c0 FROM (SELECT x3.a AS c0 FROM t1 AS x3 INTERSECT ALL SELECT x4.a FROM t1 AS x4) AS x2 WHERE x1.b = x2.c0 ORDER BY 1 LIMIT 1)
FROM t2 AS x1;
