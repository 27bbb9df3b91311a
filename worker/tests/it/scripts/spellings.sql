CREATE TABLE Ash (id INTEGER PRIMARY KEY, k INT, name varchar(10) DEFAULT 'none', price NUMERIC(6,2), born DATE);
CREATE TABLE elm (n SMALLINT NOT NULL DEFAULT -1, k INT, id BIGINT, seen BOOLEAN, UNIQUE (id));
CREATE TABLE fir (k INT, f DOUBLE PRECISION, code CHAR(3), ash INTEGER REFERENCES Ash (id));
CREATE INDEX fir_k ON fir (k DESC, f);
INSERT INTO Ash VALUES (1, 1, 'it''s', 1.005, '2020-01-01'), (2, 2, 'b;--', -2, '2021-06-30'), (3, NULL, NULL, NULL, NULL);
insert into Ash (k, id, price) values (+2, 4, '3.50');
INSERT INTO elm (id, k, seen) VALUES (1, 1, TRUE), (5, 2, FALSE), (NULL, 7, NULL);
INSERT INTO fir VALUES (1, .5, 'a', 1), (7, 1e2, 'bc', NULL), (9, -0.25, NULL, 2);
CREATE VIEW pairs (l, r) AS SELECT Ash.id, elm.id FROM Ash JOIN elm USING (k);
-- Each line below is one query, after the engines that it is for, if not all.
select * from Ash
SELECT * FROM elm, fir WHERE elm.K = fir.k
SELECT fir.*, N FROM fir CROSS JOIN elm /* all */ WHERE NOT n IS NULL AND f != 100.0
SELECT * FROM Ash JOIN elm USING (k)
SELECT * FROM Ash LEFT OUTER JOIN elm USING (k, id)
SELECT * FROM Ash RIGHT JOIN elm USING (k)
SELECT * FROM Ash NATURAL JOIN elm
SELECT * FROM Ash NATURAL RIGHT JOIN elm
SELECT k, Ash.k, elm.k FROM Ash RIGHT JOIN elm USING (k) JOIN fir USING (k)
mysql mariadb postgres duckdb: SELECT * FROM fir LEFT JOIN (Ash JOIN elm USING (k)) USING (k)
SELECT k, f, n FROM fir LEFT JOIN (Ash JOIN elm USING (k)) USING (k)
sqlite postgres duckdb: SELECT * FROM Ash FULL JOIN elm USING (k)
sqlite postgres: SELECT k, f FROM Ash FULL JOIN elm USING (k) FULL JOIN fir USING (k)
SELECT Ash.id, n, f FROM Ash, elm RIGHT JOIN fir ON elm.k = fir.k
SELECT Ash.id, n, f FROM Ash CROSS JOIN elm RIGHT JOIN fir ON elm.k = fir.k
sqlite mysql mariadb: SELECT Ash.id, n, f FROM Ash JOIN elm RIGHT JOIN fir ON elm.k = fir.k
sqlite mysql mariadb: SELECT Ash.id, n FROM Ash CROSS JOIN elm ON Ash.k = elm.k
sqlite: SELECT Ash.id, n FROM Ash LEFT JOIN elm
duckdb: SELECT * FROM Ash ANTI JOIN elm USING (k)
mysql postgres duckdb: SELECT * FROM elm, LATERAL (SELECT f, n AS m FROM fir WHERE fir.k = elm.k) d
SELECT id FROM Ash WHERE EXISTS (SELECT * FROM fir WHERE ash = id AND k < 5)
SELECT id FROM Ash WHERE k NOT IN (SELECT k FROM fir) OR k IS NULL
mysql mariadb postgres duckdb: SELECT id FROM Ash WHERE k >= SOME (SELECT k FROM elm) AND k < ALL (SELECT 9)
SELECT p.l, q.r FROM pairs p JOIN pairs AS q ON p.r < q.r
WITH w (x) AS (SELECT k FROM elm), v AS (SELECT x + 1 AS y FROM w) SELECT * FROM w, v WHERE x = y
SELECT (WITH w AS (SELECT f FROM fir) SELECT max(f) FROM w) total
mysql postgres duckdb: SELECT y FROM (SELECT k, n FROM elm) d (y, z)
SELECT k AS grp, count(*) c, Sum(id) FROM Ash GROUP BY grp ORDER BY c DESC
SELECT k + 1, COUNT(DISTINCT id) FROM Ash GROUP BY 1 HAVING count(1) > 1
sqlite mysql mariadb duckdb: SELECT k, SUM(id) AS total FROM Ash GROUP BY k HAVING total > 2
sqlite duckdb: SELECT id * 2 AS twice FROM Ash WHERE twice > 4
SELECT id AS k FROM Ash ORDER BY k DESC LIMIT 1
SELECT id, k FROM Ash ORDER BY Ash.k, id LIMIT 2 OFFSET 1
SELECT name FROM Ash ORDER BY price, id
sqlite mysql mariadb: SELECT id FROM Ash ORDER BY 1 LIMIT 1, 2
mariadb postgres duckdb: SELECT id FROM Ash ORDER BY id OFFSET 1 ROWS FETCH FIRST 2 ROWS ONLY
SELECT k FROM Ash UNION SELECT k FROM elm UNION ALL SELECT k FROM fir ORDER BY k DESC LIMIT 3
mysql mariadb postgres duckdb: (SELECT id FROM Ash ORDER BY id LIMIT 1) UNION ALL (SELECT k FROM fir ORDER BY 1 DESC LIMIT 1)
mysql mariadb postgres duckdb: SELECT k FROM Ash UNION ALL (SELECT k FROM elm UNION SELECT k FROM fir)
SELECT -id, 2 + id * 3 - 1, id % 2, - 1 - -id, 7 - 2 - 1 FROM Ash
SELECT id FROM Ash WHERE id BETWEEN 1 AND 2 AND k = 2 OR NOT id < 4 AND name LIKE 'n_n%'
SELECT id FROM Ash WHERE born = '2020-01-01' OR born BETWEEN '2021-01-01' AND '2021-12-31'
SELECT id FROM Ash WHERE born NOT IN ('2020-01-01', '1999-12-31')
mysql mariadb postgres duckdb: SELECT id FROM Ash WHERE born > DATE '2020-01-01' AND born < CAST('2022-01-01' AS DATE)
SELECT CASE k WHEN 1 THEN 'one' WHEN 2 THEN 'two' END, COALESCE(k, 0), NULLIF(k, 2) FROM Ash
sqlite mysql mariadb duckdb: SELECT IFNULL(k, -1) FROM Ash
mysql mariadb duckdb: SELECT IF(k > 1, id, 0) FROM Ash
SELECT n FROM elm WHERE seen IS NOT TRUE AND (k, n) <> (7, -1)
SELECT id * 2.0, CAST(k AS DECIMAL(4,1)) FROM Ash WHERE price > 1.004
sqlite postgres duckdb: SELECT Ash.id FROM Ash JOIN elm ON Ash.id IS DISTINCT FROM elm.id AND n < 0
sqlite: SELECT id FROM Ash WHERE k IS NOT 2 AND id == 3
sqlite postgres duckdb: SELECT "name" AS "Odd ""name""" FROM Ash AS "A b" WHERE "A b".id = 1
postgres duckdb: SELECT id::text, k::bigint FROM Ash
postgres: SELECT E'a\\b\n''c\'', 2.5e0, '1.5'::float8
mysql mariadb: SELECT `name`, "a\"b", 'c\\d\n\%', CAST(id AS CHAR), CAST(k AS SIGNED) FROM `Ash` WHERE k <=> 1
mysql mariadb: SELECT 1 FROM DUAL WHERE 1 IN (SELECT k FROM fir USE INDEX (fir_k))
mysql mariadb: SELECT /*+ NO_BNL(elm) */ SQL_SMALL_RESULT n FROM Ash STRAIGHT_JOIN elm ON Ash.k = elm.k
sqlite: SELECT f FROM fir INDEXED BY fir_k, elm NOT INDEXED WHERE fir.k = elm.k
sqlite postgres duckdb: WITH w AS MATERIALIZED (SELECT k FROM fir) SELECT * FROM w
mysql mariadb: SELECT id, ((k = 1) XOR seen), NOT (seen XOR (id > 1)) AND k > 0 FROM elm
SELECT k FROM Ash INTERSECT SELECT k FROM elm
SELECT k FROM Ash UNION ALL SELECT k FROM fir EXCEPT SELECT k FROM elm
SELECT k FROM fir UNION SELECT k FROM Ash INTERSECT SELECT k FROM elm
mysql mariadb postgres duckdb: SELECT k FROM Ash EXCEPT ALL SELECT k FROM elm
SELECT id, RANK() OVER (ORDER BY k), SUM(id) OVER (PARTITION BY k), LAG(k, 1) OVER (ORDER BY id DESC) FROM Ash
SELECT id, COUNT(*) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING), NTILE(3) OVER (ORDER BY id) FROM Ash
SELECT id, MAX(id) OVER (ORDER BY k RANGE BETWEEN 1 PRECEDING AND CURRENT ROW) FROM Ash
sqlite postgres duckdb: SELECT k, COUNT(*) FILTER (WHERE id > 2) FROM Ash GROUP BY k ORDER BY k DESC NULLS FIRST
SELECT AVG(id), SUM(DISTINCT k) FROM Ash
mysql mariadb: SELECT k, SUM(id) FROM Ash GROUP BY k WITH ROLLUP
postgres duckdb: SELECT k, id, COUNT(*) FROM Ash GROUP BY GROUPING SETS ((k), (id), ())
postgres duckdb: SELECT DISTINCT ON (k) k, id FROM Ash ORDER BY k, id DESC
WITH RECURSIVE r (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r WHERE i < 3) SELECT i, n FROM r JOIN elm ON k = i
sqlite: SELECT column1, n FROM (VALUES (1), (7)) AS v JOIN elm ON k = column1
postgres duckdb: SELECT i, n FROM (VALUES (1), (7)) AS v (i) JOIN elm ON k = i
postgres duckdb: SELECT i, n FROM generate_series(1, 3) AS s (i) LEFT JOIN elm ON k = i
sqlite: SELECT j.value FROM elm, json_each(json_array(elm.k, 3)) AS j
sqlite mysql mariadb postgres: SELECT id FROM Ash WHERE (k, id) >= (SELECT k, id FROM elm WHERE id = 5)
SELECT id FROM Ash WHERE EXISTS (SELECT 1 FROM elm WHERE elm.k >= Ash.k LIMIT 1 OFFSET 2)
SELECT id FROM Ash ORDER BY k + id DESC, name
