-- Wrong rows with row comparison, scalar subquery
-- engine: MariaDB 10.11.19
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4, 6);
SELECT ((x1.b, x1.a) >= (SELECT 1, 1 FROM t1 AS x2)) IS NULL
FROM t1 AS x1;
