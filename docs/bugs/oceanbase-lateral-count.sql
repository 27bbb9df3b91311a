-- Missing rows with LATERAL, aggregate, derived table
-- engine: OceanBase 1.4.0.0
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (1);
SELECT x1.b
FROM t2 AS x1
CROSS JOIN LATERAL (SELECT COUNT(*) AS c0 FROM t1 AS x3 WHERE x1.b = x3.a) AS x2;
