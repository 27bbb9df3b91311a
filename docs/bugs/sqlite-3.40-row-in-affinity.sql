-- Wrong rows with row comparison, IN subquery, index, text
-- engine: SQLite 3.40.1
-- expected: [[1]]
-- actual: [[0]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (4);
CREATE TABLE t2 (a INT, b VARCHAR(20) COLLATE BINARY);
CREATE INDEX i1 ON t2 (b, a);
INSERT INTO t2 VALUES (4, '1');
SELECT (x1.a, '1') IN (SELECT x2.a, x2.b FROM t2 AS x2)
FROM t1 AS x1;
