-- Crash
-- engine: Turso 0.6.1
-- error: the bridge ended (signal: 6 (SIGABRT)) panicked at core/vdbe/builder.rs:1531:32: No index cursor found for table t1
CREATE TABLE t1 (a INT, b INT);
CREATE TABLE t2 (c INT);
SELECT x1.b
FROM t1 AS x1
WHERE EXISTS (SELECT 1 FROM (SELECT x1.a = x3.c AS c0 FROM t2 AS x3) AS x2);
