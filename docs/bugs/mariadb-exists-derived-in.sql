-- Extra rows with text, IN subquery, derived table
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[7]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(40) COLLATE utf8mb4_nopad_bin, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('2', 7);
CREATE TABLE t2 (c VARCHAR(20) COLLATE utf8mb4_nopad_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('3');
SELECT x1.b
FROM t1 AS x1
WHERE EXISTS (SELECT 1 FROM (SELECT x3.b AS c0 FROM t1 AS x3 WHERE x3.a IN (SELECT x4.c FROM t2 AS x4)) AS x2 WHERE x1.b = x2.c0);
