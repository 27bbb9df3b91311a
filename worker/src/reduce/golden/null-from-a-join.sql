-- The engine reads "IS NULL" as "IS NOT DISTINCT FROM 7".
CREATE TABLE people (id INT NOT NULL, team INT);
INSERT INTO people VALUES (1, 10), (2, 20);
CREATE TABLE teams (id INT, budget INT);
INSERT INTO teams VALUES (10, 12);
SELECT p.id FROM people p LEFT JOIN teams t ON p.team = t.id WHERE t.budget + 1 IS NULL;
-- reduces to
CREATE TABLE t1 (a INT);
INSERT INTO t1 VALUES (NULL);
SELECT x1.a IS NULL
FROM t1 AS x1;
