-- Extra rows with borrowed type, index, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- expected: []
-- actual: [[4]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b BINARY(2), KEY i1 (b, a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (8, 'z'), (12, 'z'), (4, 'k');
ANALYZE TABLE t1;
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT x1.a
FROM t1 AS x1
WHERE x1.b = 'k';
