-- Missing rows with index, outer join, under join_cache_level=4
-- engine: MariaDB 10.11.19
-- expected: [[null],[null],[null],[null]]
-- actual: [[null],[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DATETIME, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL), (NULL);
SET join_cache_level = 4;
SELECT x1.a
FROM t1 AS x1
LEFT JOIN t1 AS x2 ON x2.a IS NULL;
