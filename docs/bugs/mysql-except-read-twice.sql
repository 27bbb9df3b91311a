-- Extra rows with WITH, INTERSECT or EXCEPT, derived table, read twice
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: [[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1), (4);
WITH w1 AS (SELECT x3.a AS c0 FROM t1 AS x3 EXCEPT SELECT x4.a FROM t1 AS x4 WHERE x4.a = 1)
SELECT TRUE
FROM w1 AS x1
CROSS JOIN w1 AS x5;
