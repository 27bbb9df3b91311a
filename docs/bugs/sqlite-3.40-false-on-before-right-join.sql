-- Missing rows with outer join
-- engine: SQLite 3.40.1
-- expected: [[null]]
-- actual: []
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
SELECT x1.a
FROM t1 AS x1
JOIN t2 AS x2 ON FALSE
RIGHT JOIN t1 AS x3 ON TRUE;
