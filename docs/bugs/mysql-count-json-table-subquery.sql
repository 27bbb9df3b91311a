-- Wrong rows with aggregate, derived table, scalar subquery, table function
-- engine: MySQL 9.7.4
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2);
SELECT COUNT(DISTINCT (SELECT TRUE FROM JSON_TABLE(JSON_ARRAY(1), '$[*]' COLUMNS (c0 BIGINT PATH '$')) AS x2 WHERE FALSE))
FROM t1 AS x1;
