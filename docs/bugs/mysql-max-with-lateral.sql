-- Wrong rows with LATERAL, aggregate, derived table, index, text against a number
-- engine: MySQL 9.7.4
-- expected: [[2]]
-- actual: [[3]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (a INT, b INT, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (4, 3), (0, 2);
SELECT MAX(x1.b)
FROM t2 AS x1
CROSS JOIN LATERAL (SELECT COUNT(*) AS c0 FROM t1 AS x3 WHERE x1.a = x3.a) AS x2
WHERE x2.c0 = 'aa';
