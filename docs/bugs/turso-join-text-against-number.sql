-- Missing rows with text against a number
-- engine: Turso 0.6.1
-- expected: [[1],[2]]
-- actual: []
CREATE TABLE t1 (a VARCHAR(20) COLLATE BINARY, b INT);
INSERT INTO t1 VALUES ('2', 1), ('1', 2);
SELECT x2.b
FROM t1 AS x1
JOIN t1 AS x2 ON x1.b = x2.a;
