-- The engine reads "NOT IN" as "IN".
CREATE TABLE people (id INT NOT NULL, name VARCHAR(20), team INT, PRIMARY KEY (id));
INSERT INTO people VALUES (1, 'Ada', 10), (2, 'Bo', 20), (3, 'Cy', NULL), (4, 'Di', 10);
CREATE TABLE teams (id INT, city VARCHAR(20), budget DECIMAL(8,2));
CREATE INDEX by_city ON teams (city);
INSERT INTO teams VALUES (10, 'Oslo', 12.5), (30, 'Lima', 7.25), (NULL, 'Rome', 1);
SELECT DISTINCT p.name FROM people p JOIN teams u ON u.budget > 5
WHERE p.team NOT IN (SELECT t.id FROM teams t WHERE t.city LIKE 'L%') OR p.id = 9;
-- reduces to
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (10);
CREATE TABLE t2 (b INT);
SELECT x1.a NOT IN (SELECT x2.b FROM t2 AS x2)
FROM t1 AS x1;
