SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
SET tidb_enable_full_outer_join = ON;
CREATE TABLE t0 (a INT NOT NULL, b INT, c INT, PRIMARY KEY (a), KEY i0 (b));
INSERT INTO t0 VALUES (0, 0, 0), (1, 1, 1), (2, 2, 2), (3, 3, 0), (4, 0, 1), (5, 1, 2);
ANALYZE TABLE t0;
CREATE TABLE t1 (a INT NOT NULL, b INT, c INT, PRIMARY KEY (a), KEY i1 (b));
INSERT INTO t1 VALUES (0, 0, 0), (1, 1, 1), (2, 2, 2), (3, 3, 0), (4, 0, 1), (5, 1, 2), (6, 2, 0), (7, 3, 1), (8, 0, 2);
ANALYZE TABLE t1;
CREATE TABLE t2 (a INT NOT NULL, b INT, c INT, PRIMARY KEY (a), KEY i2 (b));
INSERT INTO t2 VALUES (0, 0, 0), (1, 1, 1), (2, 2, 2), (3, 3, 0), (4, 0, 1), (5, 1, 2), (6, 2, 0), (7, 3, 1), (8, 0, 2), (9, 1, 0), (10, 2, 1), (11, 3, 2);
ANALYZE TABLE t2;
-- AGG_TO_COP()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ AGG_TO_COP() */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- HASH_AGG()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ HASH_AGG() */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- HASH_JOIN() of a whole join
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ HASH_JOIN(x0, x1, x2, x3) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- HASH_JOIN_BUILD()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ HASH_JOIN_BUILD(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- HASH_JOIN_PROBE()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ HASH_JOIN_PROBE(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- IGNORE_INDEX()
WITH w3 AS (SELECT /*+ IGNORE_INDEX(x4, PRIMARY) */ x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- INL_HASH_JOIN()
WITH w3 AS (SELECT /*+ INL_HASH_JOIN(x4) */ x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- INL_JOIN()
WITH w3 AS (SELECT /*+ INL_JOIN(x4) */ x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- LEADING() of a whole join
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ LEADING(x0, x1, x2, x3) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- MERGE_JOIN()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ MERGE_JOIN(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- MERGE_JOIN() of a whole join
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ MERGE_JOIN(x0, x1, x2, x3) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_DECORRELATE()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT /*+ NO_DECORRELATE() */ x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_HASH_JOIN()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NO_HASH_JOIN(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_INDEX_HASH_JOIN()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NO_INDEX_HASH_JOIN(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_INDEX_JOIN()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NO_INDEX_JOIN(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_INDEX_MERGE()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NO_INDEX_MERGE() */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_MERGE_JOIN()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NO_MERGE_JOIN(x0) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NO_ORDER_INDEX()
WITH w3 AS (SELECT /*+ NO_ORDER_INDEX(x4, PRIMARY) */ x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NTH_PLAN(2)
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NTH_PLAN(2) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NTH_PLAN(3)
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NTH_PLAN(3) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NTH_PLAN(5)
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NTH_PLAN(5) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- NTH_PLAN(8)
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ NTH_PLAN(8) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- SEMI_JOIN_REWRITE()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT /*+ SEMI_JOIN_REWRITE() */ x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- STRAIGHT_JOIN()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ STRAIGHT_JOIN() */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- STREAM_AGG()
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ STREAM_AGG() */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- USE_INDEX()
WITH w3 AS (SELECT /*+ USE_INDEX(x4, PRIMARY) */ x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- USE_INDEX_MERGE()
WITH w3 AS (SELECT /*+ USE_INDEX_MERGE(x4, PRIMARY, i1) */ x4.b AS c0 FROM t1 AS x4) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- USE_TOJA(FALSE)
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ USE_TOJA(FALSE) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- USE_TOJA(TRUE)
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4) SELECT /*+ USE_TOJA(TRUE) */ DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- no index
WITH w3 AS (SELECT x4.b AS c0 FROM t1 AS x4 USE INDEX ()) SELECT DISTINCT x0.b FROM t0 AS x0 JOIN t1 AS x1 ON x0.a = x1.b JOIN t2 AS x2 ON x1.c = x2.b LEFT JOIN w3 AS x3 ON x0.c = x3.c0 WHERE x1.c IN (SELECT x5.b FROM t2 AS x5) AND (x0.b IN (0, 1, 3) OR x0.a IS NULL) ORDER BY 1;
-- prepared statement
PREPARE q FROM 'SELECT 1';
EXECUTE q;
EXECUTE q;
-- tidb_enable_null_aware_anti_join=OFF
SET tidb_enable_null_aware_anti_join = OFF;
-- tidb_enable_outer_join_reorder=OFF
SET tidb_enable_outer_join_reorder = OFF;
-- tidb_enable_vectorized_expression=OFF
SET tidb_enable_vectorized_expression = OFF;
-- tidb_hash_join_version=legacy
SET tidb_hash_join_version = 'legacy';
-- tidb_index_join_batch_size=1
SET tidb_index_join_batch_size = 1;
-- tidb_max_chunk_size=32
SET tidb_max_chunk_size = 32;
-- tidb_opt_agg_push_down=ON
SET tidb_opt_agg_push_down = ON;
-- tidb_opt_insubq_to_join_and_agg=OFF
SET tidb_opt_insubq_to_join_and_agg = OFF;
-- tidb_opt_join_reorder_threshold=16
SET tidb_opt_join_reorder_threshold = 16;
