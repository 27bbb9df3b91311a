-- Missing rows with table function, LATERAL, derived table, subquery
-- engine: MySQL 8.0.28
-- expected: [[10]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (11, 10), (NULL, 6);
SELECT x1.b
FROM t1 AS x1
WHERE EXISTS (SELECT x2.c0 FROM JSON_TABLE(JSON_ARRAY(x1.a), '$[*]' COLUMNS (c0 BIGINT PATH '$')) AS x2 WHERE NOT (NOT (x2.c0 >= 0)));
