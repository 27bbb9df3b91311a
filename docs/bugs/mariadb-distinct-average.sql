-- Extra rows with DISTINCT or GROUP BY, aggregate
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: [[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0), (0), (2);
SELECT DISTINCT AVG(1)
FROM t1 AS x1
GROUP BY x1.a;
