-- Extra rows with text against a number, IN subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: [[0],[1]]
-- actual: [[0],[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT NOT NULL, b VARCHAR(20) COLLATE utf8mb4_bin NOT NULL) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (-1, 'c'), (0, 'a');
SET optimizer_switch = 'subquery_to_derived=on';
SELECT x1.a IN (SELECT x2.b FROM t1 AS x2)
FROM t1 AS x1;
