-- Extra rows with HAVING, DISTINCT or GROUP BY, aggregate, negated subquery, window
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SELECT COUNT(*) OVER (ORDER BY COUNT(*))
FROM t1 AS x1
CROSS JOIN t1 AS x2
GROUP BY x2.a
HAVING NOT EXISTS (SELECT x2.a = x3.a FROM t1 AS x3);
