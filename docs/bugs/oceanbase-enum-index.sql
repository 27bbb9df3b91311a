-- Extra rows with borrowed type, index
-- engine: OceanBase 1.4.0.0
-- expected: [["b"]]
-- actual: [["b"],["b"]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
CREATE TABLE t1 (a ENUM('z', 'k', 'b', 'ab', 'a', '1'));
INSERT INTO t1 VALUES ('b');
CREATE TABLE t2 (a ENUM('z', 'k', 'b', 'ab', 'a', '1'), KEY i1 (a));
INSERT INTO t2 VALUES ('b'), ('1');
SELECT x1.a
FROM t1 AS x1
JOIN t2 AS x2 ON x1.a = x2.a;
