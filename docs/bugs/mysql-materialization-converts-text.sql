-- Wrong rows with text against a number, IN subquery
-- engine: MySQL 9.7.4
-- expected: [[0],[0],[0],[1]]
-- actual: [[0],[0],[0],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DECIMAL(10,2), b VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4, '0'), (59, '0'), (18, '4s'), (1, '0');
SELECT x1.b IN (SELECT x2.a FROM t1 AS x2)
FROM t1 AS x1;
