-- Wrong rows with subquery
-- engine: Turso 0.8.4
-- expected: [[0],[1]]
-- actual: [[0],[0]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (2, 0), (0, 4);
SELECT EXISTS (SELECT x2.b FROM t1 AS x2 JOIN t1 AS x3 ON 1 = 1 WHERE x1.a = x2.b)
FROM t1 AS x1;
