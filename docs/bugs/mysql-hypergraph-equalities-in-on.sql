-- Wrong rows with outer join, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- expected: [[null]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3);
CREATE TABLE t2 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (0, 1);
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT x3.b
FROM t2 AS x1
CROSS JOIN t1 AS x2
LEFT JOIN t2 AS x3 ON x2.a = x3.a AND x3.a = x1.a;
