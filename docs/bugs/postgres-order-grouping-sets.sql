-- Wrong rows with LIMIT, DISTINCT or GROUP BY, grouping sets, scalar subquery
-- engine: PostgreSQL 15.18
-- expected: [[1]]
-- actual: [[null]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (2, 1);
SELECT (SELECT x2.b FROM t1 AS x2 WHERE x1.b = x2.b GROUP BY GROUPING SETS ((x2.b, x2.a), ()) ORDER BY 1 LIMIT 1)
FROM t1 AS x1;
