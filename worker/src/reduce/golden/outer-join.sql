-- The engine reads "LEFT JOIN" as "JOIN".
CREATE TABLE people (id INT NOT NULL, name VARCHAR(20), team INT, PRIMARY KEY (id));
INSERT INTO people VALUES (1, 'Ada', 10), (2, 'Bo', 20), (3, 'Cy', NULL), (4, 'Di', 10);
CREATE TABLE teams (id INT, city VARCHAR(20), budget DECIMAL(8,2));
CREATE INDEX by_city ON teams (city);
INSERT INTO teams VALUES (10, 'Oslo', 12.5), (30, 'Lima', 7.25), (NULL, 'Rome', 1);
PRAGMA automatic_index = 0;
SELECT p.name, t.city, q.id FROM people p LEFT JOIN teams t ON p.team = t.id AND t.budget > 2
JOIN people q ON q.id <= p.id WHERE p.name <> 'Ada' ORDER BY 1, 2, 3 LIMIT 10;
-- reduces to
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (1);
CREATE TABLE t2 (b INT);
SELECT x1.a
FROM t1 AS x1
LEFT JOIN t2 AS x2 ON FALSE;
