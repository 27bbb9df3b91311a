-- Missing rows with DISTINCT or GROUP BY, index, negated subquery
-- engine: MySQL 9.7.4
-- expected: [[1],[2],[3],[4],[7],[12],[13],[14]]
-- actual: [[1],[2],[7],[12],[13],[14]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT, KEY i1 (a, b)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3, 5), (3, 9), (14, 9), (12, 1), (7, 5), (2, 8), (15, 5), (1, 1), (3, 5), (3, 6), (13, 9), (4, 6), (4, 10), (4, 5), (3, 5), (4, 5), (3, 11), (7, 1), (7, 1);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (5);
SELECT DISTINCT x1.a
FROM t1 AS x1
WHERE NOT EXISTS (SELECT TRUE FROM t2 AS x2 WHERE x1.b = x2.b);
