-- Wrong rows with DISTINCT or GROUP BY, IN subquery, grouping sets
-- engine: MariaDB 10.11.19
-- expected: [[null]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (9);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1);
SELECT x1.a IN (SELECT x2.b FROM t2 AS x2 GROUP BY x2.b WITH ROLLUP)
FROM t1 AS x1;
