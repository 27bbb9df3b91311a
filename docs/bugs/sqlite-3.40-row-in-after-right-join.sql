-- Missing rows with row comparison, IN subquery, index, outer join
-- engine: SQLite 3.40.1
-- expected: [[null]]
-- actual: []
CREATE TABLE t1 (a INT, b INT);
CREATE INDEX i1 ON t1 (b);
INSERT INTO t1 VALUES (1, 2);
CREATE TABLE t2 (c INT);
SELECT x1.c
FROM t2 AS x1
RIGHT JOIN t1 AS x2 ON TRUE
WHERE (x2.a, x2.b) IN (SELECT x3.a, x3.b FROM t1 AS x3);
