-- Crash
-- engine: Turso 0.8.4
-- error: the bridge ended (signal: 6 (SIGABRT)) panicked at core/vdbe/builder.rs:1878:32: No index cursor found for table t3
CREATE TABLE t1 (a INT, b VARCHAR(20) COLLATE BINARY);
CREATE INDEX i1 ON t1 (b);
CREATE TABLE t2 (c INT);
CREATE TABLE t3 (d INT);
CREATE INDEX i2 ON t3 (d);
SELECT EXISTS (SELECT 1 FROM t2 AS x4 WHERE x3.a = x4.c)
FROM t3 AS x1
JOIN t1 AS x2 ON x1.d = x2.b
CROSS JOIN t1 AS x3
WHERE x1.d = FALSE;
