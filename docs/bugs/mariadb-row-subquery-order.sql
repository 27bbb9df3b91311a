-- Wrong rows with row comparison, mixed number types, scalar subquery
-- engine: MariaDB 10.11.19
-- expected: [[0],[1]]
-- actual: [[0],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DOUBLE, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3, 1), (2, 4);
SELECT (x1.a, x1.a) <= (SELECT x2.b, x2.a FROM t1 AS x2 WHERE x1.a = x2.a)
FROM t1 AS x1;
