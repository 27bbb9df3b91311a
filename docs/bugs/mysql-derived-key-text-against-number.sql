-- Wrong rows with text against a number, DISTINCT or GROUP BY, aggregate, derived table, scalar subquery
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('1z');
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1);
SELECT (SELECT x2.c0 FROM (SELECT SUM(x3.b) AS c0 FROM t2 AS x3 GROUP BY x3.b) AS x2 WHERE x1.a = x2.c0)
FROM t1 AS x1;
