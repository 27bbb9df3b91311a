-- Extra rows with index, outer join
-- engine: Turso 0.6.1
-- expected: []
-- actual: [[2]]
CREATE TABLE t1 (a INT, b INT);
CREATE INDEX i1 ON t1 (b);
CREATE INDEX i2 ON t1 (a);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (2);
CREATE TABLE t3 (c INT);
INSERT INTO t3 VALUES (2);
SELECT x1.b
FROM t2 AS x1
LEFT JOIN t1 AS x2 ON TRUE
JOIN t3 AS x3 ON x2.a = x3.c OR x2.b = x3.c;
