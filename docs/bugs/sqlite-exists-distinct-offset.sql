-- Wrong rows with LIMIT, DISTINCT or GROUP BY, subquery
-- engine: SQLite 3.40.1
-- expected: [[0],[0]]
-- actual: [[1],[1]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1), (2);
SELECT EXISTS (SELECT DISTINCT 1 FROM t1 AS x2 ORDER BY 1 DESC LIMIT 6 OFFSET 1)
FROM t1 AS x1;
