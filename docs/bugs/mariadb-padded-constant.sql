-- Wrong rows with constant column, aggregate, derived table, outer join
-- engine: MariaDB 10.11.19
-- expected: [[null]]
-- actual: [[7]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SELECT MAX(x2.c0)
FROM t1 AS x1
LEFT JOIN (SELECT 7 AS c0 FROM t1 AS x3) AS x2 ON FALSE;
