-- Extra rows with subquery inside an outer join, under materialization=off
-- engine: MySQL 9.7.4
-- expected: [[1],[1],[1],[1],[1],[1],[1],[1],[1],[4],[4],[4],[4],[4],[4],[4],[4],[4]]
-- actual: [[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[1],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4],[4]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0), (2), (5);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (3), (1), (6);
CREATE TABLE t3 (c INT) STATS_PERSISTENT=0;
INSERT INTO t3 VALUES (1), (4);
SET optimizer_switch = 'materialization=off';
SELECT x1.c
FROM t3 AS x1
LEFT JOIN (t1 AS x2 JOIN t2 AS x3 ON EXISTS (SELECT 1 FROM t2 AS x4)) ON EXISTS (SELECT TRUE FROM t1 AS x5);
