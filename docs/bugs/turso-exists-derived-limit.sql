-- Extra rows with LIMIT, derived table, index, subquery
-- engine: Turso 0.6.1
-- expected: []
-- actual: [[1]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (a INT);
CREATE INDEX i1 ON t2 (a);
INSERT INTO t2 VALUES (4), (3), (2);
SELECT TRUE
FROM t1 AS x1
WHERE EXISTS (SELECT 1 FROM (SELECT x3.a AS c0 FROM t2 AS x3 ORDER BY 1 LIMIT 2) AS x2 WHERE x1.a = x2.c0);
