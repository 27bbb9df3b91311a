-- Extra rows with IN subquery, index, negated subquery, under firstmatch=off
-- engine: MySQL 9.7.4
-- expected: [[2]]
-- actual: [[2],[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3), (3);
CREATE TABLE t2 (a INT NOT NULL, b INT, KEY i2 (a)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (2, 3);
SET optimizer_switch = 'firstmatch=off';
SELECT x1.a
FROM t2 AS x1
WHERE EXISTS (SELECT 1 FROM t1 AS x2 WHERE x1.b = x2.a) AND x1.a NOT IN (SELECT TRUE FROM t2 AS x3 WHERE x3.a = 1);
