-- Extra rows with negative zero, DISTINCT or GROUP BY
-- engine: MySQL 9.7.4
-- expected: [["0",0],["1",0]]
-- actual: [["0",0],["0",0],["1",0],["1",0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a DOUBLE, b TEXT COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0, '1'), (-0e0, '0');
SELECT DISTINCT x1.b, x2.a
FROM t1 AS x1
CROSS JOIN t1 AS x2;
