-- Extra rows with HAVING, DISTINCT or GROUP BY, derived table, subquery
-- engine: MariaDB 10.11.19
-- expected: [[2]]
-- actual: [[null],[2]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL), (2);
SELECT x1.c0
FROM (SELECT x2.a AS c0 FROM t1 AS x2) AS x1
GROUP BY x1.c0
HAVING EXISTS (SELECT 1 FROM t1 AS x3 WHERE x1.c0 = x3.a);
