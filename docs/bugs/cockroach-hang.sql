-- Hang
-- engine: CockroachDB 19.2.7
-- not reduced
-- error: no answer within 14 s
CREATE TABLE t1 ("a1_3" VARCHAR(10), "b1_4" DOUBLE PRECISION, "k2_5" DOUBLE PRECISION NOT NULL, "row_id" INT);
INSERT INTO t1 VALUES ('c', 1, 0, 1), (NULL, 4, 0, 2), (NULL, 1, 3, 3), ('ab', 1, 1, 4), ('a', 4, 2, 5), ('d', NULL, 0, 6), (NULL, 4, 0, 7), ('aa', 4, 3, 8), (NULL, 4, 0, 9), ('a', 4, 2, 10);
CREATE TABLE t2 ("k2_5" INT, "a2_6" INT, "b2_7" SMALLINT, "k3_8" DECIMAL(15,6), "a3_9" DECIMAL(22,2) NOT NULL);
INSERT INTO t2 VALUES (0, 3, 1, 3, 2), (3, 4, 2, 2, 2), (NULL, 0, 0, NULL, 2), (2, 3, 0, 2, 2.25);
SELECT x0."a3_9", x1."row_id"
FROM t2 AS x0
JOIN t1 AS x1 ON x0."k2_5" = x1."k2_5" AND x1."row_id" <> ANY (SELECT x2.c1 FROM (SELECT x3."k2_5" AS c0, 2 AS c1 FROM t2 AS x3 WHERE x1."k2_5" = x3."a2_6") AS x2 JOIN t2 AS x4 ON x2.c0 = COALESCE(x4."k3_8", 2) JOIN t1 AS x5 ON x2.c0 = x5."k2_5" AND x2.c1 = 2 LEFT JOIN t2 AS x6 ON x5."b1_4" > x6."k2_5" AND x5."a1_3" = x5."a1_3" WHERE x6."b2_7" < x2.c1 AND (NULLIF(x5."row_id", 10) = x5."row_id" OR x5."a1_3" IN ('a')) AND x5."b1_4" >= CAST('4.0' AS DOUBLE PRECISION));
