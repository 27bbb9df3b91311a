-- Missing rows with fractional type
-- engine: MySQL 8.0.28
-- expected: [[2],[2]]
-- actual: [[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DECIMAL(10,2), b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0.9, 2), (NULL, 3);
SELECT x1.b
FROM t1 AS x1
JOIN t1 AS x2 ON x1.a = COALESCE(x2.a, 0.9);
