-- Extra rows with HAVING, aggregate, index
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
SELECT COUNT(*)
FROM t1 AS x1
CROSS JOIN t2 AS x2
HAVING MIN(x1.a) < 2;
