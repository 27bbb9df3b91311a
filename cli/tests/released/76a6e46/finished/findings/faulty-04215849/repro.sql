-- Missing rows with aggregate
-- engine: Faulty 1
-- expected: [[0]]
-- actual: []
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (b INT);
SELECT COUNT(*)
FROM t1 AS x1
JOIN t2 AS x2 ON NULLIF(x1.a, 1) = x2.b;
