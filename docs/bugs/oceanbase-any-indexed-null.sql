-- Wrong rows with ANY or ALL, index
-- engine: OceanBase 1.4.0.0
-- expected: [[null],[null]]
-- actual: [[null],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a));
INSERT INTO t1 VALUES (NULL), (1);
SELECT x1.a < ANY (SELECT x2.a FROM t1 AS x2)
FROM t1 AS x1;
