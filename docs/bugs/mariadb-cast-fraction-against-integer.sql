-- Wrong rows with function, derived table, text against a number
-- engine: MariaDB 10.11.19
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3, 0);
SELECT x1.c1 = x1.c0
FROM (SELECT x2.b AS c0, CAST(LOG10(x2.a) AS CHAR) AS c1 FROM t1 AS x2) AS x1;
