-- Wrong rows with text against a number, ANY or ALL, IN subquery, computed value, negated subquery
-- engine: MySQL 9.7.4
-- expected: [[0],[0]]
-- actual: [[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin, b INT NOT NULL) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL, 4), ('7', 5);
SELECT x1.b >= ALL (SELECT COALESCE(x2.a, 'a') FROM t1 AS x2)
FROM t1 AS x1;
