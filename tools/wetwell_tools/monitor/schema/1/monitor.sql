CREATE TABLE monitor (client_id TEXT NOT NULL);
CREATE TABLE stations (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE,
    heard INTEGER NOT NULL, online INTEGER NOT NULL DEFAULT 1, retired INTEGER NOT NULL DEFAULT 0,
    status_s INTEGER NOT NULL DEFAULT 60, status TEXT
);
-- `utc` is the board's time if it had one, and else `received`. A day's figures are its `detail`.
CREATE TABLE events (
    station INTEGER NOT NULL, boot TEXT NOT NULL, number INTEGER NOT NULL,
    utc INTEGER NOT NULL, received INTEGER NOT NULL, dated INTEGER NOT NULL,
    name TEXT NOT NULL, pump INTEGER NOT NULL, detail TEXT,
    UNIQUE (station, boot, number)
);
CREATE INDEX events_by_name ON events (station, name, utc);
CREATE TABLE samples (
    station INTEGER, utc INTEGER, level_mm INTEGER, PRIMARY KEY (station, utc)
) WITHOUT ROWID;
-- What the person on call has been told of, and has not yet been told is over.
CREATE TABLE troubles (
    station INTEGER, subject TEXT, times INTEGER NOT NULL, cleared INTEGER,
    PRIMARY KEY (station, subject)
) WITHOUT ROWID;
CREATE TABLE notices (
    id INTEGER PRIMARY KEY AUTOINCREMENT, utc INTEGER NOT NULL, station TEXT NOT NULL,
    subject TEXT NOT NULL, over INTEGER NOT NULL, times INTEGER NOT NULL
);
-- A target is known by a hash, as its URL holds a secret.
CREATE TABLE deliveries (target TEXT PRIMARY KEY, notice INTEGER NOT NULL);
CREATE TABLE services (
    station INTEGER NOT NULL, pump INTEGER NOT NULL, utc INTEGER NOT NULL, run_s INTEGER NOT NULL
);
