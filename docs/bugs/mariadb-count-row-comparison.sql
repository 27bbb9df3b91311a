-- Wrong rows with row comparison, aggregate
-- engine: MariaDB 10.11.19
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL, NULL);
SELECT COUNT((x1.a, x1.b) = (1, 1))
FROM t1 AS x1;
