-- Missing rows with IN subquery, aggregate, index, under subquery_materialization_cost_based=off
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3, 0), (0, 1);
SET optimizer_switch = 'subquery_materialization_cost_based=off';
SELECT TRUE
FROM t1 AS x1
WHERE x1.a IN (SELECT MIN(x2.b) FROM t1 AS x2);
