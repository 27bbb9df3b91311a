-- Wrong rows with UNION, IN subquery, derived table
-- engine: MySQL 8.4.2
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0, 1);
CREATE TABLE t2 (c INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1);
SELECT x1.c IN (SELECT x2.c0 FROM (SELECT x3.b AS c0 FROM t1 AS x3 UNION ALL SELECT x4.a FROM t1 AS x4) AS x2 WHERE x1.c < x2.c0)
FROM t2 AS x1;
