-- A dump of a store as format 1 wrote it. Every later release must open it: never edit it.
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE _sqlx_migrations (
    version BIGINT PRIMARY KEY,
    description TEXT NOT NULL,
    installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP,
    success BOOLEAN NOT NULL,
    checksum BLOB NOT NULL,
    execution_time BIGINT NOT NULL
);
INSERT INTO "_sqlx_migrations" VALUES(1,'campaign','2026-12-21 02:45:50',1,X'51DB2FF685BCD4E0FB16E2B49367702B0CCF8453CEB6589FBA5D6C04083E5C18F3863CCA23941E60A100A848E2195914',2043455);
CREATE TABLE campaign (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    settings TEXT NOT NULL,
    state TEXT NOT NULL,
    seconds REAL NOT NULL,
    schema_graph TEXT NOT NULL
);
INSERT INTO "campaign" VALUES(1,'{"data":{"data":null,"date_order":null,"decimal_mark":null,"delimiter":null,"encoding":null,"header_line":null,"null":[],"pad_rows":false},"exploration":{"adaptive":false,"grammar":"full","max_walk":10,"noise":0.15,"seed":7,"without":["truth"]},"queries":103,"time":60.0}','"running"',2.0,'{"tables":[{"name":"t","rows":1,"columns":[{"name":"a","sql_type":"INT"}]}],"edges":[{"child":0,"child_columns":[0],"parent":0,"parent_columns":[0]}]}');
CREATE TABLE explored (target INTEGER NOT NULL, classes BLOB NOT NULL, graphs BLOB NOT NULL);
INSERT INTO "explored" VALUES(0,X'64000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F202122232425262728292A2B2C2D2E2F303132333435363738393A3B3C3D3E3F404142434445464748494A4B4C4D4E4F505152535455565758595A5B5C5D5E5F60616263',X'0201070107');
CREATE TABLE findings (
    id TEXT PRIMARY KEY,
    target INTEGER NOT NULL,
    cause_id TEXT NOT NULL,
    occurrences INTEGER NOT NULL,
    finding TEXT NOT NULL
);
INSERT INTO "findings" VALUES('toy-1',0,'toy-1',2,'{"format":1,"id":"toy-1","kind":"wrong-result","engine":"Toy","version":"1","title":"A row is missing","occurrences":2,"first_seen_seconds":1.0,"known":false,"confirmed":true,"reduced":true,"cause":{"traits":["left join"],"mechanisms":[],"error":null},"setup":["CREATE TABLE t (a INT)"],"query":"SELECT 1","expected":{"columns":"IT","rows":[["1",null]]},"actual":null,"missing":null,"extra":null,"error":null,"triggers":[],"cures":[],"wrong_plan":null,"right_plan":null,"every_plan_wrong":false}');
CREATE TABLE leases (id INTEGER PRIMARY KEY, target INTEGER NOT NULL, session INTEGER NOT NULL, classes BLOB NOT NULL);
INSERT INTO "leases" VALUES(2516010327778299745,0,-1,X'03646566');
CREATE TABLE sessions (
    id INTEGER PRIMARY KEY,
    target INTEGER NOT NULL,
    received INTEGER NOT NULL,
    present INTEGER NOT NULL
);
INSERT INTO "sessions" VALUES(-1,0,4,1);
CREATE TABLE sightings (
    session INTEGER NOT NULL,
    mismatch INTEGER NOT NULL,
    target INTEGER NOT NULL,
    finding TEXT NOT NULL,
    PRIMARY KEY (session, mismatch)
);
INSERT INTO "sightings" VALUES(-1,3,0,'{"format":0,"id":"toy-3","kind":"wrong-result","engine":"Toy","version":"","title":"","occurrences":0,"first_seen_seconds":1.0,"known":false,"confirmed":false,"reduced":false,"cause":{"traits":["toy-3"],"mechanisms":[],"error":null},"setup":[],"query":"SELECT 1 + 1","expected":null,"actual":null,"missing":null,"extra":null,"error":null,"triggers":[],"cures":[],"wrong_plan":null,"right_plan":null,"every_plan_wrong":false}');
CREATE TABLE targets (id INTEGER PRIMARY KEY, progress TEXT NOT NULL);
INSERT INTO "targets" VALUES(0,'{"totals":{"engine":"Toy","version":"1","workers":0,"queries":100,"nonempty_queries":0,"skipped_queries":0,"executions":0,"plans_per_query":0.0,"graph_classes":0,"joins":{"anti":0,"cross":0,"full":0,"inner":0,"left":0,"right":0,"semi":0},"mismatches":3,"findings":0,"new_findings":0,"oracle_faults":0,"query_digest":"","seconds_by_activity":{},"skips":{},"turned_off":[],"failure":null},"explained_queries":0,"distinct_plans":0,"digest":13930387538833842282,"next_world":2,"barren_queries":0,"aliases":{"toy-2":"toy-1"}}');
CREATE TABLE timelines (target INTEGER PRIMARY KEY, points TEXT NOT NULL);
INSERT INTO "timelines" VALUES(0,'[{"seconds":1.0,"queries":100,"graph_classes":100,"findings":0},{"seconds":2.0,"queries":100,"graph_classes":100,"findings":1}]');
COMMIT;
