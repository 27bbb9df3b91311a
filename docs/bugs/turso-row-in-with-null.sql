-- Wrong rows with row comparison, IN subquery
-- engine: Turso 0.6.1
-- expected: [[null],[0]]
-- actual: [[0],[0]]
CREATE TABLE t1 (a INT, b INT, c INT);
INSERT INTO t1 VALUES (-1, 1, 1), (NULL, 1, 1);
SELECT (x1.a, x1.a) IN (SELECT x2.b, x2.c FROM t1 AS x2)
FROM t1 AS x1;
