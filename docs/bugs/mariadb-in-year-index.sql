-- Wrong rows with borrowed type, IN subquery, index, under materialization=off
-- engine: MariaDB 10.11.19
-- expected: [[0],[0]]
-- actual: [[0],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b YEAR, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (0, 2001), (1, 2155);
SET optimizer_switch = 'materialization=off';
SELECT x1.a IN (SELECT x2.b FROM t1 AS x2)
FROM t1 AS x1;
