-- Wrong rows with IN subquery, aggregate, index
-- engine: SQLite 3.40.1
-- expected: [[2]]
-- actual: [[1]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2), (1);
CREATE TABLE t2 (a INT);
CREATE INDEX i1 ON t2 (a);
INSERT INTO t2 VALUES (2), (4), (3), (1);
ANALYZE t2;
SELECT MAX(x1.a)
FROM t2 AS x1
WHERE x1.a IN (SELECT x2.a FROM t1 AS x2);
