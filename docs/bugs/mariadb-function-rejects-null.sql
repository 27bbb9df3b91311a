-- Missing rows with function, outer join
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SELECT x1.a
FROM t1 AS x1
LEFT JOIN t2 AS x2 ON FALSE
WHERE IS_IPV4(x2.b) IS NOT NULL;
