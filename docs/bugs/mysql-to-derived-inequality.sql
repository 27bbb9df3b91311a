-- Extra rows with negated subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: [[0],[0]]
-- actual: [[0],[0],[0],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2, 0), (3, -2);
SET optimizer_switch = 'subquery_to_derived=on';
SELECT NOT EXISTS (SELECT 1 FROM t1 AS x2 WHERE x1.a > x2.b)
FROM t1 AS x1;
