-- Extra rows with null-safe equality, index
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1, NULL);
SELECT x1.a
FROM t1 AS x1
JOIN t1 AS x2 ON x1.b = x2.b AND x1.b <=> x2.b;
