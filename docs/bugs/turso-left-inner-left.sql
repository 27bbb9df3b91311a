-- Extra rows with outer join
-- engine: Turso 0.6.1
-- expected: []
-- actual: [[2]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (3);
CREATE TABLE t2 (a INT, b INT);
INSERT INTO t2 VALUES (1, 2);
CREATE TABLE t3 (b INT);
SELECT x1.b
FROM t2 AS x1
LEFT JOIN t3 AS x2 ON x1.b = x2.b
JOIN t1 AS x3 ON x1.a = x3.a
LEFT JOIN t2 AS x4 ON x3.a = x4.a;
