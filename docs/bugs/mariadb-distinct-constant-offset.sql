-- Extra rows with LIMIT, DISTINCT or GROUP BY
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3), (2), (1);
SELECT DISTINCT 1
FROM t1 AS x1
ORDER BY 1 LIMIT 1 OFFSET 2;
