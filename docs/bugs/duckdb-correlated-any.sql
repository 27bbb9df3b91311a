-- Extra rows with ANY or ALL, IN subquery
-- engine: DuckDB 1.2.0
-- expected: [[6]]
-- actual: [[1],[6]]
CREATE TABLE t1 (a INT, b INT);
INSERT INTO t1 VALUES (2, 1), (2, 6);
CREATE TABLE t2 (a INT, c INT, b INT);
INSERT INTO t2 VALUES (2, 4, 1);
SELECT x1.b
FROM t1 AS x1
WHERE x1.b >= ANY (SELECT x2.c FROM t2 AS x2 WHERE x1.a = x2.a AND x2.b IS NOT NULL);
