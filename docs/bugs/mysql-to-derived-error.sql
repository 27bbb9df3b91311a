-- Internal error: Internal error: Key not found, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- error: Internal error: Key not found
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1), (2), (3);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (4), (0), (5);
CREATE TABLE t3 (c INT) STATS_PERSISTENT=0;
INSERT INTO t3 VALUES (2), (1);
SET optimizer_switch = 'subquery_to_derived=on';
SELECT EXISTS (SELECT TRUE FROM t3 AS x3 WHERE x2.a IN (SELECT x4.b FROM t2 AS x4 CROSS JOIN t1 AS x5))
FROM t2 AS x1
CROSS JOIN t1 AS x2;
