-- Wrong rows with HAVING, aggregate, subquery
-- engine: OceanBase 1.4.0.0
-- expected: [[1]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (a INT);
INSERT INTO t2 VALUES (2);
SELECT EXISTS (SELECT COUNT(*) FROM t1 AS x2 HAVING 1)
FROM t2 AS x1;
