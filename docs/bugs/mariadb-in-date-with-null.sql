-- Wrong rows with dates, IN subquery, index
-- engine: MariaDB 10.11.19
-- expected: [[null]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DATETIME, b DATE, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('2020-02-27 11:59:59', NULL);
SELECT x1.a IN (SELECT x2.b FROM t1 AS x2)
FROM t1 AS x1;
