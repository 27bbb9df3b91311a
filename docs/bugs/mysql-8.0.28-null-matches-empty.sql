-- Extra rows with text, outer join
-- engine: MySQL 8.0.28
-- expected: [[1]]
-- actual: [[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_0900_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL), (NULL);
CREATE TABLE t2 (a VARCHAR(20) COLLATE utf8mb4_0900_bin, b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('', 1);
SELECT x1.b
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON x1.a = x2.a;
