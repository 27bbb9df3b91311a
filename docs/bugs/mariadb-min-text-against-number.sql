-- Wrong rows with text against a number, aggregate, index
-- engine: MariaDB 10.11.19
-- expected: [["Bob"]]
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin, KEY i1 (a)) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('Bob');
SELECT MIN(x1.a)
FROM t1 AS x1
WHERE x1.a = 0;
