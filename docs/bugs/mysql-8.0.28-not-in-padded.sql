-- Missing rows with IN subquery, negated subquery, outer join
-- engine: MySQL 8.0.28
-- expected: [[null]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (2);
CREATE TABLE t3 (c INT, d INT, e INT) STATS_PERSISTENT=0;
SELECT x2.c
FROM t1 AS x1
LEFT JOIN t3 AS x2 ON FALSE
WHERE EXISTS (SELECT 1 FROM t2 AS x3 WHERE x2.e NOT IN (SELECT x4.d FROM t3 AS x4));
