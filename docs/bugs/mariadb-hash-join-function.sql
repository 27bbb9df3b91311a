-- Missing rows with function, under join_cache_level=4
-- engine: MariaDB 10.11.19
-- expected: [[18]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (18);
CREATE TABLE t2 (b VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('a');
SET join_cache_level = 4;
SELECT x1.a
FROM t1 AS x1
JOIN t2 AS x2 ON MAKE_SET(x1.a, 1, 'a ') = x2.b;
