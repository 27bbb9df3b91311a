-- Wrong rows with LIMIT, subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (3);
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1), (2), (0);
SET optimizer_switch = 'subquery_to_derived=on';
SELECT EXISTS (SELECT x2.b FROM t2 AS x2 ORDER BY 1 LIMIT 1 OFFSET 2)
FROM t1 AS x1;
