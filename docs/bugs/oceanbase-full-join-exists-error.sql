-- Internal error: Internal error
-- engine: OceanBase 1.4.0.0
-- error: Internal error
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT, b INT, c INT);
CREATE TABLE t3 (c INT, d INT);
SELECT x1.b
FROM t2 AS x1
FULL OUTER JOIN t1 AS x2 ON x1.a = x2.a AND EXISTS (SELECT x3.d FROM t3 AS x3 WHERE x1.c = x3.c);
