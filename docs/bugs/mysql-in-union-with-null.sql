-- Wrong rows with UNION, IN subquery, derived table
-- engine: MySQL 9.7.4
-- expected: [[null]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL, 2);
SELECT x1.b IN (SELECT x2.c0 FROM (SELECT x3.a AS c0 FROM t1 AS x3 UNION SELECT x4.a FROM t1 AS x4) AS x2)
FROM t1 AS x1;
