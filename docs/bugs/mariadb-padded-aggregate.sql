-- Wrong rows with subquery inside an outer join, aggregate, derived table, scalar subquery
-- engine: MariaDB 10.11.19
-- expected: [[null]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SELECT MIN(x2.c0)
FROM t1 AS x1
LEFT JOIN (SELECT (SELECT COUNT(*) FROM t2 AS x4 WHERE x3.b = x4.b) AS c0 FROM t2 AS x3) AS x2 ON TRUE;
