-- Crash in optimize_keyuse with UNION, derived table, index
-- engine: MariaDB 10.11.19
-- error: the engine got SIGSEGV
-- stack: optimize_keyuse < JOIN::optimize_inner < JOIN::optimize < st_select_lex_unit::optimize < mysql_handle_single_derived < JOIN::optimize_inner < JOIN::optimize < mysql_select
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT NOT NULL) STATS_PERSISTENT=0;
CREATE TABLE t2 (b TINYINT, KEY i1 (b)) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (3);
SELECT x1.c0
FROM (SELECT x2.b AS c0 FROM t2 AS x2 UNION ALL SELECT 2 FROM t2 AS x3) AS x1
JOIN t1 AS x4 ON x1.c0 = (x4.a IS NULL);
