-- Wrong rows with mixed number types, IN subquery
-- engine: MariaDB 10.11.19
-- expected: [[null],[null]]
-- actual: [[null],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a TINYINT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL, 1), (8, -2147483648);
SELECT x1.b IN (SELECT x2.a FROM t1 AS x2)
FROM t1 AS x1;
