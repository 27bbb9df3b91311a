-- Internal error: Internal error
-- engine: OceanBase 1.4.0.0
-- error: Internal error
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, c INT);
SELECT COUNT((x1.a, x1.c) = (SELECT COUNT(*), COUNT(*) FROM t1 AS x2 WHERE x1.c = x2.b))
FROM t1 AS x1;
