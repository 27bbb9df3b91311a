-- Extra rows with LIMIT, derived table, outer join
-- engine: DuckDB 1.2.0
-- expected: []
-- actual: [[1]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (1, 4);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (2), (4), (3);
SELECT x1.c1
FROM (SELECT x2.b AS c0, x3.a AS c1 FROM t2 AS x2 LEFT JOIN t1 AS x3 ON x2.b = x3.b ORDER BY 1, 2 DESC LIMIT 2) AS x1
JOIN t1 AS x4 ON x1.c0 = x4.b;
