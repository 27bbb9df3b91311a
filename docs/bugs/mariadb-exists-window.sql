-- Wrong rows with window, other storage, subquery
-- engine: MariaDB 10.11.19
-- expected: [[0]]
-- actual: [[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (a INT) STATS_PERSISTENT=0 ENGINE=MyISAM;
INSERT INTO t2 VALUES (3);
SELECT EXISTS (SELECT COUNT(*) OVER () FROM t2 AS x2 WHERE x1.a = x2.a)
FROM t1 AS x1;
