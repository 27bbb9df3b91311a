-- Missing rows with DISTINCT or GROUP BY, aggregate, derived table, index, subquery, under materialization=off
-- engine: MariaDB 10.11.19
-- expected: [[2],[4]]
-- actual: [[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3), (3), (1), (2);
CREATE TABLE t2 (a INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1), (3);
SET optimizer_switch = 'materialization=off';
SELECT x1.c1
FROM (SELECT x2.a AS c0, COUNT(*) AS c1 FROM t1 AS x2 CROSS JOIN t2 AS x3 GROUP BY x2.a) AS x1
WHERE EXISTS (SELECT x4.a FROM t2 AS x4 WHERE x1.c0 = x4.a);
