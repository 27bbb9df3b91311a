-- Crash with borrowed type, under in_predicate_conversion_threshold=2, prepared statement
-- engine: MariaDB 10.11.19
-- error: the server closed the connection
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a YEAR, b INT) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES (1999, 0);
SET in_predicate_conversion_threshold = 2;
PREPARE q FROM 'SELECT x1.b FROM t1 AS x1 WHERE x1.a IN (1, 1)';
EXECUTE q;
EXECUTE q;
