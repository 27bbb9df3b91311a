-- Wrong rows with constant column, DISTINCT or GROUP BY, LIMIT, derived table and more, under mrr=on
-- engine: MariaDB 10.11.19
-- expected: [[3]]
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('c');
CREATE TABLE t2 (b TEXT COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES ('a'), ('aa'), ('c');
SET optimizer_switch = 'mrr=on';
SELECT (SELECT x2.c2 FROM (SELECT DISTINCT x3.b AS c0, 'c' AS c1, 3 AS c2 FROM t2 AS x3) AS x2 WHERE x1.a = x2.c1 ORDER BY 1 LIMIT 1)
FROM t1 AS x1;
