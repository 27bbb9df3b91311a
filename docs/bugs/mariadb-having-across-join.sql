-- Missing rows with HAVING, DISTINCT or GROUP BY, aggregate, index
-- engine: MariaDB 10.11.19
-- expected: [[1],[1]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (3), (2);
SELECT COUNT(*)
FROM t2 AS x1
CROSS JOIN t1 AS x2
GROUP BY x1.b, x2.a
HAVING x1.b >= x2.a;
