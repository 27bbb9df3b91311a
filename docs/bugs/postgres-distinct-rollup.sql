-- Missing rows with DISTINCT or GROUP BY, grouping sets
-- engine: PostgreSQL 15.18
-- expected: [[null],[3]]
-- actual: [[3]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (3);
SELECT DISTINCT x1.a
FROM t1 AS x1
WHERE x1.a = 3
GROUP BY ROLLUP (x1.a);
