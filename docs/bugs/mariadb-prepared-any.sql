-- Missing rows with fractional type, ANY or ALL, IN subquery, under prepared statement
-- engine: MariaDB 10.11.19
-- expected: [[0]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DOUBLE) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (-0.5);
CREATE TABLE t2 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (12, 0);
PREPARE q FROM 'SELECT x1.b FROM t2 AS x1 WHERE 1 >= ANY (SELECT x2.a FROM t1 AS x2) AND x1.a = x1.a';
EXECUTE q;
EXECUTE q;
