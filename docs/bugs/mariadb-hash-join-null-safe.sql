-- Missing rows with null-safe equality, under join_cache_level=3
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DECIMAL(10,2)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL);
SET join_cache_level = 3;
SELECT TRUE
FROM t1 AS x1
JOIN t1 AS x2 ON x1.a <=> x2.a;
