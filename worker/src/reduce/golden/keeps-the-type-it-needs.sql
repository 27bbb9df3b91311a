-- The engine reads "VARCHAR(20)" as "VARCHAR(20) COLLATE NOCASE".
CREATE TABLE people (id INT NOT NULL, name VARCHAR(20), team INT, PRIMARY KEY (id));
INSERT INTO people VALUES (1, 'Ada', 10), (2, 'Bo', 20), (3, 'Cy', NULL), (4, 'Di', 10);
CREATE TABLE teams (id INT, city VARCHAR(20), budget DECIMAL(8,2));
CREATE INDEX by_city ON teams (city);
INSERT INTO teams VALUES (10, 'Oslo', 12.5), (30, 'Lima', 7.25), (NULL, 'Rome', 1);
SELECT p.id, t.budget FROM people p, teams t WHERE t.city IN ('OSLO', 'Lima') AND p.team = t.id;
-- reduces to
CREATE TABLE t1 (a VARCHAR(20));
INSERT INTO t1 VALUES ('Oslo');
SELECT x1.a = 'OSLO'
FROM t1 AS x1;
