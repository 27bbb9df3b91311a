-- Extra rows with USING, derived table, full join, outer join
-- engine: SQLite 3.40.1
-- expected: []
-- actual: [[null]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (NULL);
CREATE TABLE t2 (a INT NOT NULL);
SELECT x1.c0
FROM (SELECT x2.a AS c0 FROM t1 AS x2) AS x1
FULL OUTER JOIN t2 AS x3 ON FALSE
JOIN t1 AS x4 USING (a);
