-- Missing rows with constant column, DISTINCT or GROUP BY, derived table, outer join, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- expected: [[null],[2]]
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (6), (2);
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT DISTINCT x2.c0
FROM t2 AS x1
LEFT JOIN (SELECT 2 AS c0 FROM t1 AS x3) AS x2 ON x2.c0 = x1.b;
