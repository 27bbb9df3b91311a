-- Missing rows with UNION, derived table, outer join
-- engine: MySQL 9.7.4
-- expected: [[4]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SELECT x1.c0
FROM (SELECT x2.a AS c0, x3.c0 AS c1 FROM t1 AS x2 LEFT JOIN (SELECT COALESCE(x4.b, 3) AS c0 FROM t2 AS x4) AS x3 ON FALSE UNION ALL SELECT 1, x5.b FROM t2 AS x5) AS x1
WHERE x1.c1 IS NULL;
