-- Internal error: Internal error: Optimizer failed to find a plan to execute the query., under optimizer_search_depth=1
-- engine: MySQL 9.7.4
-- error: Internal error: Optimizer failed to find a plan to execute the query.
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT) STATS_PERSISTENT=0;
CREATE TABLE t2 (b INT, c INT, d INT) STATS_PERSISTENT=0;
CREATE TABLE t3 (d INT) STATS_PERSISTENT=0;
SET optimizer_search_depth = 1;
SELECT x1.c1
FROM (SELECT x2.d AS c0, x2.c AS c1, (SELECT x2.b = x3.a FROM t1 AS x3) AS c2 FROM t2 AS x2) AS x1
CROSS JOIN LATERAL (SELECT x7.d AS c0 FROM t2 AS x5 LEFT JOIN (t2 AS x6 LEFT JOIN t3 AS x7 ON x1.c0 = x7.d) ON TRUE) AS x4;
