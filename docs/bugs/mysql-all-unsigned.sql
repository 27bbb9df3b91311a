-- Extra rows with mixed number types, ANY or ALL, IN subquery, negated subquery
-- engine: MySQL 9.7.4
-- expected: []
-- actual: [[10]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a BIGINT UNSIGNED) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (18446744073709551614), (7);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (10);
SELECT x1.b
FROM t2 AS x1
WHERE x1.b < ALL (SELECT x2.a FROM t1 AS x2);
