-- Wrong rows with DISTINCT or GROUP BY, IN subquery, window
-- engine: OceanBase 1.4.0.0
-- expected: [[1]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (12, 1);
CREATE TABLE t2 (c INT);
INSERT INTO t2 VALUES (2), (3);
SELECT x1.b IN (SELECT COUNT(*) OVER () FROM t1 AS x2 CROSS JOIN t2 AS x3 GROUP BY x2.a = x2.a)
FROM t1 AS x1;
