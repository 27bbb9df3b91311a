-- Missing rows with generated column, index, under mrr=on
-- engine: MariaDB 10.11.19
-- expected: [[2]]
-- actual: []
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a INT, b INT GENERATED ALWAYS AS (a) VIRTUAL, KEY i1 (b DESC)) STATS_PERSISTENT=0;
INSERT INTO t1 (a) VALUES (2);
SET optimizer_switch = 'mrr=on';
SELECT x1.a
FROM t1 AS x1
WHERE x1.b IS NOT NULL;
