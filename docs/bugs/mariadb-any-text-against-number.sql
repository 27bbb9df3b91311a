-- Missing rows with text against a number, ANY or ALL, IN subquery
-- engine: MariaDB 10.11.19
-- expected: [[1],[2]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1, 'ad'), (2, '1e1');
SELECT x1.a
FROM t1 AS x1
WHERE x1.a < ANY (SELECT x2.b FROM t1 AS x2);
