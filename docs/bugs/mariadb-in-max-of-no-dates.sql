-- Wrong rows with dates, IN subquery, aggregate
-- engine: MariaDB 10.11.19
-- expected: [[null]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DATETIME) STATS_PERSISTENT=0;
CREATE TABLE t2 (a DATETIME) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('2020-03-01 00:00:00');
SELECT x1.a IN (SELECT MAX(x2.a) FROM t1 AS x2)
FROM t2 AS x1;
