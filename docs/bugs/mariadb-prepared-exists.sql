-- Missing rows with derived table, subquery, under prepared statement
-- engine: MariaDB 10.11.19
-- expected: [[7]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (7);
CREATE TABLE t2 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (7, 1);
PREPARE q FROM 'SELECT x1.a FROM t1 AS x1 WHERE EXISTS (SELECT x2.c1 FROM (SELECT x3.a AS c0, x3.b AS c1 FROM t2 AS x3) AS x2 WHERE x1.a = x2.c0)';
EXECUTE q;
EXECUTE q;
