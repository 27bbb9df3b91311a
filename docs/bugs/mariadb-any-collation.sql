-- Missing rows with text, ANY or ALL, IN subquery
-- engine: MariaDB 10.11.19
-- expected: [["b"]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_general_nopad_ci) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('c'), ('NULL');
CREATE TABLE t2 (b VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('b');
SELECT x1.b
FROM t2 AS x1
WHERE x1.b < ANY (SELECT x2.a FROM t1 AS x2);
