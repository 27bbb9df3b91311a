-- Extra rows with subquery
-- engine: DuckDB 1.2.0
-- expected: []
-- actual: [[null]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (NULL);
SELECT x1.b
FROM t2 AS x1
WHERE EXISTS (SELECT 1 FROM t1 AS x2 WHERE x1.b <> x2.a);
