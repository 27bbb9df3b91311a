-- Wrong rows with grouping sets, DISTINCT or GROUP BY
-- engine: MariaDB 10.11.19
-- expected: [[null,null],[1,1]]
-- actual: [[null,1],[1,1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SELECT x1.a, x1.a
FROM t1 AS x1
GROUP BY x1.a WITH ROLLUP;
