-- Wrong rows with text against a number, index, scalar subquery
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('1m');
CREATE TABLE t2 (b DECIMAL(10,2), KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1);
SELECT (SELECT 1 FROM t2 AS x2 WHERE x1.a = x2.b)
FROM t1 AS x1;
