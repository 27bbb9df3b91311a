-- Wrong rows with constant column, aggregate, derived table, scalar subquery, subquery inside an outer join
-- engine: SQLite 3.40.1
-- expected: [[null],[2],[2]]
-- actual: [[null],[null],[2]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (2), (1), (4);
CREATE TABLE t2 (a INT);
INSERT INTO t2 VALUES (2), (4);
SELECT x2.c1
FROM t1 AS x1
LEFT JOIN (SELECT x3.a AS c0, (SELECT COUNT(*) FROM t2 AS x4) AS c1 FROM t2 AS x3) AS x2 ON x1.a = x2.c0;
