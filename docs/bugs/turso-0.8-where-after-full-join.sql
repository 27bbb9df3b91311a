-- Extra rows with full join, outer join
-- engine: Turso 0.8.4
-- expected: []
-- actual: [[10]]
CREATE TABLE t1 (a INT);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (10);
SELECT x1.b
FROM t2 AS x1
FULL OUTER JOIN t1 AS x2 ON TRUE
WHERE x2.a = x1.b;
