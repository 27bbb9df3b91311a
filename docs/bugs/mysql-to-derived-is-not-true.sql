-- Wrong rows with IN subquery, negated subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
SET optimizer_switch = 'subquery_to_derived=on';
SELECT (x1.a NOT IN (SELECT x2.a FROM t1 AS x2)) IS NOT FALSE
FROM t1 AS x1;
