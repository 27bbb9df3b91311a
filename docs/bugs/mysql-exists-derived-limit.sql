-- Missing rows with LIMIT, DISTINCT or GROUP BY, derived table, subquery
-- engine: MySQL 9.7.4
-- expected: [[1],[6]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (9, 1);
CREATE TABLE t2 (c INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (9, 1), (5, 2), (7, 3), (8, 4), (9, 6);
SELECT x1.b
FROM t2 AS x1
WHERE EXISTS (SELECT 1 FROM (SELECT DISTINCT x3.b AS c0 FROM t1 AS x3 WHERE x1.c = x3.a) AS x2)
ORDER BY 1 LIMIT 4;
