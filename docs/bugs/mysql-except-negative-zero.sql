-- Extra rows with INTERSECT or EXCEPT, negative zero
-- engine: MySQL 9.7.4
-- expected: [[3,0]]
-- actual: [[3,0],[3,0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a FLOAT, b FLOAT) STATS_PERSISTENT=0;
CREATE TABLE t2 (c FLOAT, d FLOAT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (3, 0), (3, -0e0);
SELECT x2.c, x2.d
FROM t2 AS x2
EXCEPT SELECT x3.a, x3.b
FROM t1 AS x3;
