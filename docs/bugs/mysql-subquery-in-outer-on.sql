-- Wrong rows with subquery inside an outer join, IN subquery, mixed number types
-- engine: MySQL 9.7.4
-- expected: [[null],[null],[null],[null]]
-- actual: [[1],[1],[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (5), (4), (5), (3);
SELECT x2.a
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON 0.75e0 IN (SELECT x3.a FROM t1 AS x3 CROSS JOIN t1 AS x4);
