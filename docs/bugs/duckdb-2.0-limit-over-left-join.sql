-- Extra rows with LIMIT, outer join, under top_n=off
-- engine: DuckDB 2.0.1
-- expected: [[0],[2],[3],[3],[4],[4],[4]]
-- actual: [[0],[2],[3],[3],[4],[4],[4],[5]]
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (3), (4), (4), (0), (2), (5), (4), (3);
CREATE TABLE t2 (b INT);
SET disabled_optimizers = 'top_n';
SELECT x1.a
FROM t1 AS x1
LEFT JOIN t2 AS x2 ON x1.a = x2.b AND x1.a = 1
ORDER BY 1 LIMIT 7;
