-- Wrong rows with table function, aggregate, derived table
-- engine: MariaDB 10.11.19
-- expected: [[1]]
-- actual: [[null]]
SET NAMES utf8mb4 COLLATE utf8mb4_bin, sql_mode = 'STRICT_ALL_TABLES';
SELECT MAX(x1.seq)
FROM seq_1_to_2 AS x1
WHERE x1.seq = 1;
