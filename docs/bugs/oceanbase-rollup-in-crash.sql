-- Crash
-- engine: OceanBase 1.4.0.0
-- not reduced
-- error: the server closed the connection
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (`a1_3` DOUBLE NOT NULL, KEY `t1_i2` (`a1_3`), KEY `t1_i4` (`a1_3`));
INSERT INTO t1 VALUES (1), (-2.25), (2);
ANALYZE TABLE t1;
CREATE TABLE t3 (`k2_4` BIGINT, KEY `t3_i1` (`k2_4`));
INSERT INTO t3 VALUES (3);
ANALYZE TABLE t3;
SELECT MAX(x1.`a1_3` IN (SELECT TRUE FROM t3 AS x3))
FROM t1 AS x1
GROUP BY x1.`a1_3` WITH ROLLUP;
