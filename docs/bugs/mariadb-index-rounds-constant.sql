-- Extra rows with mixed number types, index
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SELECT x1.a
FROM t1 AS x1
WHERE 1.4 = x1.a;
