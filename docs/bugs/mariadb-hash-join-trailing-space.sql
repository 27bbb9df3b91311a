-- Missing rows with text, under join_cache_level=3
-- engine: MariaDB 10.11.19
-- expected: [[0],[0],[1],[1]]
-- actual: [[0],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('1 ', 0), ('1', 1);
SET join_cache_level = 3;
SELECT x1.b
FROM t1 AS x1
JOIN t1 AS x2 ON x1.a = x2.a;
