-- Internal error: internal error: column 6 not in input
-- engine: CockroachDB 19.2.7
-- not reduced
-- error: internal error: column 6 not in input
CREATE TABLE t0 ("a0_1" BIGINT, "k1_3" INT);
CREATE INDEX "t0_i0" ON t0 ("k1_3");
CREATE TABLE t1 ("k1_3" INT NOT NULL, "a1_4" INT);
CREATE INDEX "t1_i0" ON t1 ("k1_3");
CREATE INDEX "t1_i1" ON t1 ("a1_4");
CREATE INDEX "t1_i2" ON t1 ("a1_4", "k1_3");
SELECT x0."k1_3"
FROM t1 AS x0
WHERE x0."a1_4" IN (SELECT x1."a0_1" FROM t0 AS x1 WHERE x0."k1_3" = x1."k1_3") AND x0."k1_3" NOT IN (SELECT x3."k1_3" FROM t1 AS x3);
