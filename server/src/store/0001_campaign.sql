-- Unsigned 64-bit numbers are stored as the signed integers with the same bits. Text columns other than ids hold JSON.

CREATE TABLE campaign (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    settings TEXT NOT NULL,
    state TEXT NOT NULL,
    seconds REAL NOT NULL,
    schema_graph TEXT NOT NULL
);

CREATE TABLE targets (id INTEGER PRIMARY KEY, progress TEXT NOT NULL);

CREATE TABLE timelines (target INTEGER PRIMARY KEY, points TEXT NOT NULL);

-- Appended to: hashes of new graph classes, and graphs that entered the embedding index, as postcard lists.
CREATE TABLE explored (target INTEGER NOT NULL, classes BLOB NOT NULL, graphs BLOB NOT NULL);

CREATE TABLE sessions (
    id INTEGER PRIMARY KEY,
    target INTEGER NOT NULL,
    received INTEGER NOT NULL,
    present INTEGER NOT NULL
);

CREATE TABLE leases (id INTEGER PRIMARY KEY, target INTEGER NOT NULL, session INTEGER NOT NULL, classes BLOB NOT NULL);

-- Mismatches that no worker has settled yet.
CREATE TABLE sightings (
    session INTEGER NOT NULL,
    mismatch INTEGER NOT NULL,
    target INTEGER NOT NULL,
    finding TEXT NOT NULL,
    PRIMARY KEY (session, mismatch)
);

CREATE TABLE findings (
    id TEXT PRIMARY KEY,
    target INTEGER NOT NULL,
    cause_id TEXT NOT NULL,
    occurrences INTEGER NOT NULL,
    finding TEXT NOT NULL
);
