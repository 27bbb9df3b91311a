-- Extra rows with text against a number, IN subquery, negated subquery, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- expected: []
-- actual: [[2],[3]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2), (3);
CREATE TABLE t2 (b DECIMAL(10,2)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1), (2.25);
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT x1.a
FROM t1 AS x1
WHERE '2.25.0' NOT IN (SELECT x2.b FROM t2 AS x2);
