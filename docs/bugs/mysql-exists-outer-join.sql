-- Extra rows with outer join, subquery
-- engine: MySQL 9.7.4
-- expected: [[2],[5]]
-- actual: [[2],[2],[5]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (2, 4), (5, 3);
CREATE TABLE t2 (b INT, UNIQUE KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (4);
SELECT x1.a
FROM t1 AS x1
WHERE EXISTS (SELECT 1 FROM t1 AS x2 LEFT JOIN t2 AS x3 ON x3.b = x2.b AND x1.b = x3.b);
