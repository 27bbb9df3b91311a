-- Extra rows with ANY or ALL, IN subquery, negated subquery
-- engine: MariaDB 10.11.19
-- expected: []
-- actual: [[1],[1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a VARCHAR(20) COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('zz'), ('11');
SELECT TRUE
FROM t1 AS x1
WHERE TRUE >= ALL (SELECT x2.a FROM t1 AS x2);
