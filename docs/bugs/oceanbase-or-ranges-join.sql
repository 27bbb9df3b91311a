-- Missing rows with index, OR, IN list
-- engine: OceanBase 1.4.0.0
-- expected: [[1],[3]]
-- actual: [[3]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (3, 3), (2, 1);
CREATE TABLE t2 (c INT, b INT, KEY i1 (c, b));
INSERT INTO t2 VALUES (-1, 4);
SELECT x1.b
FROM t1 AS x1
JOIN t2 AS x2 ON (-1 = x2.c AND x1.b <> x2.b) OR (x2.c IN (-1, -1) AND x2.b = x1.a);
