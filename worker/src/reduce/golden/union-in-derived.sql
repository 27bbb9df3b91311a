-- The engine reads "UNION SELECT" as "UNION ALL SELECT".
CREATE TABLE people (id INT NOT NULL, name VARCHAR(20), team INT, PRIMARY KEY (id));
INSERT INTO people VALUES (1, 'Ada', 10), (2, 'Bo', 20), (3, 'Cy', NULL), (4, 'Di', 10);
CREATE TABLE teams (id INT, city VARCHAR(20), budget DECIMAL(8,2));
CREATE INDEX by_city ON teams (city);
INSERT INTO teams VALUES (10, 'Oslo', 12.5), (30, 'Lima', 7.25), (NULL, 'Rome', 1);
SELECT d.k, COUNT(*) FROM (SELECT team AS k FROM people UNION SELECT id FROM teams) d
LEFT JOIN teams t ON t.id = d.k GROUP BY d.k;
-- reduces to
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (10);
CREATE TABLE t2 (b INT);
INSERT INTO t2 VALUES (10);
SELECT x1.a
FROM t1 AS x1
UNION SELECT x2.b
FROM t2 AS x2;
