-- Wrong rows with DISTINCT or GROUP BY, aggregate, outer join
-- engine: OceanBase 1.4.0.0
-- expected: [[3,0,1]]
-- actual: [[15,0,1]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (8), (1), (4), (5), (6);
CREATE TABLE t2 (b INT, c INT);
INSERT INTO t2 VALUES (7, 1), (3, 1), (2, 1);
SELECT COUNT(DISTINCT x2.b), COUNT(DISTINCT x3.b), x2.c
FROM t1 AS x1
JOIN t2 AS x2 ON 1 = x2.c
LEFT JOIN t2 AS x3 ON x3.b = x2.c
GROUP BY x2.c;
