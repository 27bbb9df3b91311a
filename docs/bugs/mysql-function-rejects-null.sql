-- Missing rows with function, outer join
-- engine: MySQL 9.7.4
-- expected: [[null]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SELECT x2.b
FROM t1 AS x1
LEFT JOIN t2 AS x2 ON FALSE
WHERE FIELD(x2.b, 1, 1) = 0;
