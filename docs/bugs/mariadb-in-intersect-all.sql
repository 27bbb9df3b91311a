-- Wrong rows with IN subquery, INTERSECT or EXCEPT
-- engine: MariaDB 10.11.19
-- expected: [[0],[0]]
-- actual: [[null],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (6), (NULL);
SELECT x1.a IN (SELECT x3.a FROM t1 AS x3 INTERSECT ALL SELECT 3 FROM t1 AS x4)
FROM t1 AS x1;
