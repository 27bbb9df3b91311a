-- Wrong rows with aggregate, scalar subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: [[2]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1), (2);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (2);
SET optimizer_switch = 'subquery_to_derived=on';
SELECT (SELECT COUNT(DISTINCT x2.a) FROM t1 AS x2 CROSS JOIN t1 AS x3 WHERE x1.b = x3.a)
FROM t2 AS x1;
