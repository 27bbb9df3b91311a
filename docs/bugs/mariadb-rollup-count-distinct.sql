-- Wrong rows with grouping sets, DISTINCT or GROUP BY, aggregate
-- engine: MariaDB 10.11.19
-- expected: [[1],[1],[1]]
-- actual: [[1],[1],[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT NOT NULL, UNIQUE KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (11), (19);
SELECT COUNT(DISTINCT TRUE)
FROM t1 AS x1
GROUP BY x1.a WITH ROLLUP;
