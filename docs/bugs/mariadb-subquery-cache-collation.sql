-- Wrong rows with text, IN subquery
-- engine: MariaDB 10.11.19
-- expected: [[0],[1]]
-- actual: [[0],[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_general_nopad_ci) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('FOOD'), ('food');
CREATE TABLE t2 (a VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('food');
SELECT x1.a IN (SELECT x2.a FROM t2 AS x2)
FROM t1 AS x1;
