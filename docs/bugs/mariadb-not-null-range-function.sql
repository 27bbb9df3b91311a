-- Missing rows with function, index, under not_null_range_scan=on
-- engine: MariaDB 10.11.19
-- expected: [[null]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL);
SET optimizer_switch = 'not_null_range_scan=on';
SELECT x1.a
FROM t1 AS x1
WHERE IS_IPV6(x1.a) = 0;
