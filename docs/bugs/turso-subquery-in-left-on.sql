-- Missing rows with subquery inside an outer join, scalar subquery
-- engine: Turso 0.6.1
-- expected: [[2],[2],[2]]
-- actual: [[2],[2]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (0, 2), (1, 2);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (2), (1);
SELECT x1.b
FROM t2 AS x1
JOIN t1 AS x2 ON x1.b = x2.b
LEFT JOIN t1 AS x3 ON x1.b = x3.b AND (SELECT 1 FROM t2 AS x4 WHERE x2.a = x4.b);
