-- Internal error: INTERNAL Error: SetMin or SetMax called with Value that does not match statistics' column value
-- engine: DuckDB 1.2.0
-- error: INTERNAL Error: SetMin or SetMax called with Value that does not match statistics' column value
CREATE TABLE t1 (a BIGINT, b INT);
INSERT INTO t1 VALUES (1, 2);
CREATE TABLE t2 (b INT, c INT);
INSERT INTO t2 VALUES (2, 1);
SELECT x1.b
FROM t1 AS x1
WHERE (x1.a, x1.b) IN (SELECT x2.c, x2.b FROM t2 AS x2);
