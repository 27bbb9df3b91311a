-- Wrong rows with outer join
-- engine: Turso 0.6.1
-- expected: [[null]]
-- actual: [[1]]
CREATE TABLE t1 (a INT NOT NULL, b INT);
INSERT INTO t1 VALUES (12, 1);
SELECT x3.b
FROM t1 AS x1
LEFT JOIN t1 AS x2 ON FALSE
LEFT JOIN t1 AS x3 ON x2.a <= x3.b;
