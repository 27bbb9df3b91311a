-- Wrong rows with mixed number types, index, outer join
-- engine: MySQL 8.0.28
-- expected: [[null]]
-- actual: [[10]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (10, 8);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (8);
SELECT x2.a
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON x2.b = 8.1;
