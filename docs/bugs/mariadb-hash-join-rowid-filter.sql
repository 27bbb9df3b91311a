-- Missing rows, under join_cache_level=6, join_cache_bka=off
-- engine: MariaDB 10.11.19
-- expected: [[44]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, UNIQUE KEY i1 (b), KEY i2 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (5, 4), (4, 44), (5, 55);
SET join_cache_level = 6, optimizer_switch = 'join_cache_bka=off';
SELECT x1.b
FROM t1 AS x1
JOIN t1 AS x2 ON x1.a = x2.b
WHERE x2.a = 5;
