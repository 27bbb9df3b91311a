-- Wrong rows with other storage, aggregate, outer join, scalar subquery
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: [[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (-1), (-1);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0 ENGINE=Aria;
INSERT INTO t2 VALUES (0);
CREATE TABLE t3 (b INT) STATS_PERSISTENT=0;
INSERT INTO t3 VALUES (3);
SELECT (SELECT COUNT(*) FROM t2 AS x2 LEFT JOIN t1 AS x3 ON x1.b = x2.b)
FROM t3 AS x1;
