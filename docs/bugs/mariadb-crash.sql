-- Crash
-- engine: MariaDB 10.11.19
-- not reduced
-- error: the server closed the connection
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t0 (`a0_0` FLOAT, `b0_1` VARCHAR(10) COLLATE utf8mb4_general_nopad_ci, `k1_2` INT NOT NULL, `row_id` INT NOT NULL, KEY `t0_i0` (`k1_2`), KEY `t0_i1` (`a0_0`, `row_id`), PRIMARY KEY (`row_id`)) STATS_PERSISTENT=0;
INSERT INTO t0 VALUES (NULL, 'b', 2, 1), (1, 'A', 2, 2), (1.5, 'd', 3, 3), (0.1, 'C', 65536, 4), (0.5, 'c', 5, 5), (0, 'D', 2, 6);
ANALYZE TABLE t0;
CREATE TABLE t1 (`k1_2` VARCHAR(20) COLLATE utf8mb4_bin, `a1_3` VARCHAR(20) COLLATE utf8mb4_general_nopad_ci, `c1_4` VARCHAR(20) COLLATE utf8mb4_general_nopad_ci, `k2_5` DOUBLE NOT NULL, `k3_8` MEDIUMINT NOT NULL, `row_id` INT NOT NULL, KEY `t1_i0` (`k3_8`), PRIMARY KEY (`row_id`), UNIQUE KEY `t1_i2` (`k1_2`)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('2', '5', '1s', 0, 2, 1), ('3', NULL, '1', 0, 3, 2), ('0', '2', '4', -0e0, -255, 3), ('5', '1e1', '1', 1, 3, 4);
ANALYZE TABLE t1;
CREATE TABLE t2 (`k2_5` DOUBLE, `a2_6` VARCHAR(200) COLLATE utf8mb4_bin, `b2_7` TEXT COLLATE utf8mb4_general_nopad_ci, `row_id` INT, UNIQUE KEY `t2_i0` (`k2_5`), KEY `t2_i1` (`b2_7`(16)), KEY `t2_i2` (`a2_6`), KEY `t2_i3` (`b2_7`(16), `k2_5`)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (0, 'a', NULL, 1), (2, NULL, '2', 2), (NULL, 'a', NULL, 3);
ANALYZE TABLE t2;
CREATE TABLE t3 (`k3_8` TINYINT, `a3_9` INT, `b3_10` DATETIME, UNIQUE KEY `t3_i0` (`k3_8`), KEY `t3_i1` (`b3_10`, `a3_9`), KEY `t3_i2` (`b3_10`), KEY `t3_i3` (`a3_9`)) STATS_PERSISTENT=0;
INSERT INTO t3 VALUES (2, 3, NULL), (3, 2, '2020-02-28 00:00:00'), (-128, 3, '2020-02-28 00:00:00');
ANALYZE TABLE t3;
SELECT x0.`k1_2`, x5.`b0_1`, x0.`row_id` <> ANY (SELECT x1.c0 FROM (SELECT x2.`k3_8` AS c0, x2.`b3_10` AS c1 FROM t3 AS x2 UNION SELECT 2, x6.`b3_10` FROM t3 AS x6 WHERE x6.`b3_10` IS NULL) AS x1 JOIN (SELECT x4.`k1_2` AS c0, x4.`row_id` IS NULL AS c1 FROM t0 AS x4) AS x3 ON x1.c0 = x3.c1) OR x0.`k3_8` < 4294967295
FROM t1 AS x0
JOIN t0 AS x5 ON x0.`k1_2` <> x5.`b0_1`;
