-- Missing rows with derived table
-- engine: Turso 0.6.1
-- expected: [[2],[3]]
-- actual: [[2]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (1, 4);
CREATE TABLE t2 (c INT, d INT);
INSERT INTO t2 VALUES (4, 2), (0, 3);
SELECT x1.d
FROM t2 AS x1
CROSS JOIN (SELECT x3.a AS c0 FROM t1 AS x3 JOIN t2 AS x4 ON x3.b = x4.c) AS x2;
