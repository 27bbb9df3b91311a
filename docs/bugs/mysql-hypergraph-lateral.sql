-- Extra rows with LATERAL, DISTINCT or GROUP BY, derived table, index, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- expected: [[3]]
-- actual: [[3],[3],[3],[3]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (8, 6), (4, 2), (1, 7), (5, 3);
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT DISTINCT x1.b
FROM t1 AS x1
CROSS JOIN LATERAL (SELECT DISTINCT x3.a AS c0 FROM t1 AS x3 WHERE x1.b = 3) AS x2;
