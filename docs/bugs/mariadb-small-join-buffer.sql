-- Extra rows with outer join, under optimize_join_buffer_size=off, join_buffer_size=512
-- engine: MariaDB 10.11.19
-- expected: [["2"]]
-- actual: [["2"],["2"]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a TEXT COLLATE utf8mb4_bin) STATS_PERSISTENT=0;
INSERT INTO t1 VALUES ('2');
CREATE TABLE t2 (b INT) STATS_PERSISTENT=0;
INSERT INTO t2 VALUES (1);
SET join_buffer_size = 512, optimizer_switch = 'optimize_join_buffer_size=off';
SELECT x1.a
FROM t1 AS x1
LEFT JOIN (t1 AS x2 CROSS JOIN t2 AS x3) ON TRUE;
