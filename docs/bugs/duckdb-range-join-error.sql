-- Internal error: INTERNAL Error: Attempted to access index 2 within vector of size 2, under merge_join_threshold=0, nested_loop_join_threshold=0, prepared statement
-- engine: DuckDB 1.2.0
-- error: INTERNAL Error: Attempted to access index 2 within vector of size 2
CREATE TABLE t1 (a VARCHAR(20));
INSERT INTO t1 VALUES ('c');
CREATE TABLE t2 (b VARCHAR(20), c UINTEGER);
INSERT INTO t2 VALUES ('a', 2);
SET merge_join_threshold = 0;
SET nested_loop_join_threshold = 0;
PREPARE q AS SELECT x1.c FROM t2 AS x1 CROSS JOIN (SELECT x3.a AS c0, 1 AS c1 FROM t1 AS x3) AS x2 WHERE x1.c < x2.c1 AND x1.b > x2.c0;
EXECUTE q;
EXECUTE q;
