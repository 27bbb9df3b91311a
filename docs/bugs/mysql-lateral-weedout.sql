-- Extra rows with LATERAL, DISTINCT or GROUP BY, IN subquery, derived table, under block_nested_loop=off
-- engine: MySQL 9.7.4
-- expected: [[0],[2]]
-- actual: [[0],[0],[2],[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('a'), ('a');
CREATE TABLE t3 (a INT) STATS_PERSISTENT=0;
INSERT INTO t3 VALUES (1), (0), (2);
SET optimizer_switch = 'block_nested_loop=off';
SELECT x1.a
FROM t3 AS x1
CROSS JOIN LATERAL (SELECT DISTINCT x1.a = x3.a AS c0 FROM t1 AS x3) AS x2
WHERE x2.c0 IN (SELECT x4.b FROM t2 AS x4);
