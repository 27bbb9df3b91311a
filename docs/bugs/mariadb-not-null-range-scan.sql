-- Missing rows with index, under not_null_range_scan=on
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL);
SET optimizer_switch = 'not_null_range_scan=on';
SELECT TRUE
FROM t1 AS x1
WHERE (x1.a IS NOT NULL) IS FALSE;
