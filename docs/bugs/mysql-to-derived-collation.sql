-- Wrong rows with text, subquery, under subquery_to_derived=on
-- engine: MySQL 9.7.4
-- expected: [[1]]
-- actual: [[0]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_general_ci) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('A'), ('a');
CREATE TABLE t2 (b VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('a');
SET optimizer_switch = 'subquery_to_derived=on';
SELECT EXISTS (SELECT 1 FROM t1 AS x2 WHERE x1.b = x2.a)
FROM t2 AS x1;
