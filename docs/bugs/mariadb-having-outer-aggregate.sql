-- Missing rows with HAVING, DISTINCT or GROUP BY, IN subquery, aggregate
-- engine: MariaDB 10.11.19
-- expected: [[1],[1]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (4), (2);
SELECT COUNT(*)
FROM t1 AS x1
GROUP BY x1.a
HAVING x1.a IN (SELECT MAX(COALESCE(x1.a, x2.a)) FROM t1 AS x2);
