-- Extra rows with function, IN subquery, under enable_hashjoin=off, enable_mergejoin=off
-- engine: PostgreSQL 15.18
-- expected: [[1]]
-- actual: [[1],[1]]
CREATE COLLATION tqs_ci (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
CREATE TABLE t1 (a VARCHAR(20) COLLATE "C");
INSERT INTO t1 VALUES ('C'), ('c');
CREATE TABLE t2 (a VARCHAR(20) COLLATE "C", b INT);
INSERT INTO t2 VALUES ('c', 1);
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT x1.b
FROM t2 AS x1
WHERE (x1.a COLLATE tqs_ci) IN (SELECT x2.a FROM t1 AS x2);
