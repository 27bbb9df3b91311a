-- Missing rows with INTERSECT or EXCEPT, aggregate, derived table, under hypergraph_optimizer=on: FROM (SELECT COUNT(*) AS c0, 1 AS c1 FROM t1 AS x2 EXCEPT ALL SELECT 1…
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT x1.c1
FROM (SELECT COUNT(*) AS c0, 1 AS c1 FROM t1 AS x2 EXCEPT ALL SELECT 1, 18 FROM t2 AS x3) AS x1;
