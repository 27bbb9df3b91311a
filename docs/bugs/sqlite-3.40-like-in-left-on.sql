-- Missing rows with LIKE, index, outer join
-- engine: SQLite 3.40.1
-- expected: [[1]]
-- actual: []
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b VARCHAR(20) COLLATE NOCASE);
CREATE INDEX i1 ON t2 (b);
SELECT x1.a
FROM t1 AS x1
LEFT JOIN t2 AS x2 ON x2.b LIKE 'a%';
