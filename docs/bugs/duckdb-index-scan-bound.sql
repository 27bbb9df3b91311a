-- Extra rows with index
-- engine: DuckDB 1.2.0
-- expected: [[12]]
-- actual: [[2],[9],[12]]
CREATE TABLE t1 (a INT, b INT);
CREATE INDEX i1 ON t1 (b);
INSERT INTO t1 VALUES (12, 1), (2, 6), (9, 6);
SELECT x1.a
FROM t1 AS x1
WHERE x1.b < 6;
