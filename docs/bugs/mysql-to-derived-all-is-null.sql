-- Extra rows with ANY or ALL, IN subquery, negated subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: []
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (NULL, 1);
SET optimizer_switch = 'subquery_to_derived=on';
SELECT x1.b
FROM t1 AS x1
WHERE (x1.a <> ANY (SELECT x2.a FROM t1 AS x2)) IS FALSE;
