-- Wrong rows with function, IN subquery
-- engine: MySQL 9.7.4
-- expected: [[null],[null],[null],[1]]
-- actual: [[null],[null],[null],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DECIMAL(10,2)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0), (3), (1), (2);
CREATE TABLE t2 (a INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (0), (3), (1), (2);
SELECT DATE_FORMAT(x1.a, '%Y-%m') IN (SELECT x2.a FROM t1 AS x2)
FROM t2 AS x1;
