-- Wrong rows with LIMIT, DISTINCT or GROUP BY, subquery
-- engine: SQLite 3.54.1
-- expected: [[0]]
-- actual: [[1]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (3), (2);
SELECT EXISTS (SELECT DISTINCT 1 FROM t2 AS x2 LIMIT 3 OFFSET 1)
FROM t1 AS x1;
