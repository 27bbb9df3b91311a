-- Crash with text against a number, IN subquery, derived table, scalar subquery, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- error: the engine got SIGSEGV
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (b TEXT COLLATE utf8mb4_0900_ai_ci, c INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('5', 2), ('3', 1);
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT x1.a
FROM t1 AS x1
WHERE x1.a IN (SELECT x2.b FROM t2 AS x2 WHERE EXISTS (SELECT x3.c0 FROM (SELECT x4.b AS c0, (SELECT x5.b FROM t2 AS x5 WHERE x4.c = x5.c) AS c1 FROM t2 AS x4 WHERE x2.b = x4.b) AS x3));
