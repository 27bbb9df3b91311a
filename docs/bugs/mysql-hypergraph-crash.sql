-- Crash, under hypergraph_optimizer=on
-- engine: MySQL 9.7.4
-- not reduced
-- error: the server closed the connection
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t0 (`goodsid_1` SMALLINT NOT NULL, KEY `t0_i0` (`goodsid_1`)) STATS_PERSISTENT=0;
INSERT INTO t0 VALUES (4), (18), (10);
CREATE TABLE t2 (`goodsname_2` TEXT COLLATE utf8mb4_0900_ai_ci, `price_5` DECIMAL(4,1), KEY `t2_i0` (`goodsname_2`(16)), KEY `t2_i1` (`goodsname_2`(16))) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('lamp', 8.5), ('food', 3.5);
SET optimizer_switch = 'hypergraph_optimizer=on';
SELECT x0.`goodsid_1`
FROM t0 AS x0
WHERE x0.`goodsid_1` IN (SELECT x1.`goodsname_2` FROM t2 AS x1 WHERE EXISTS (SELECT x2.c0 FROM (SELECT x3.`goodsname_2` AS c0, (SELECT x4.`goodsname_2` FROM t2 AS x4 WHERE x3.`price_5` = x4.`price_5`) AS c1 FROM t2 AS x3 WHERE x1.`goodsname_2` = x3.`goodsname_2`) AS x2));
