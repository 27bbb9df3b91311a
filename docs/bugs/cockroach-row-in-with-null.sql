-- Extra rows with row comparison, IN subquery
-- engine: CockroachDB 19.2.7
-- expected: []
-- actual: [[null]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (NULL, 2);
SELECT x1.a
FROM t1 AS x1
WHERE (x1.a, x1.b) IN (SELECT x2.a, x2.b FROM t1 AS x2);
