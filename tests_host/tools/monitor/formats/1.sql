PRAGMA application_id = 1464161367;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE deliveries (target TEXT PRIMARY KEY, notice INTEGER NOT NULL);
CREATE TABLE events (
    station INTEGER NOT NULL, boot TEXT NOT NULL, number INTEGER NOT NULL,
    utc INTEGER NOT NULL, received INTEGER NOT NULL, dated INTEGER NOT NULL,
    name TEXT NOT NULL, pump INTEGER NOT NULL, detail TEXT,
    UNIQUE (station, boot, number)
);
INSERT INTO "events" VALUES(1,'5c0f19aa',1,1797760000,1797760000,0,'day',0,'{"date":"2026-12-19","seconds":86400,"max_level_mm":1460,"inflow_m3":72.5,"pumps":[{"starts":36,"run_s":7200,"flow_m3_min":0.3},{"starts":36,"run_s":7200,"flow_m3_min":0.3}]}');
INSERT INTO "events" VALUES(1,'5c0f19aa',2,1797760000,1797760000,0,'alarm',0,'high_water');
CREATE TABLE monitor (client_id TEXT NOT NULL);
INSERT INTO "monitor" VALUES('wetwell-3e695d7cbd8f');
CREATE TABLE notices (
    id INTEGER PRIMARY KEY AUTOINCREMENT, utc INTEGER NOT NULL, station TEXT NOT NULL,
    subject TEXT NOT NULL, over INTEGER NOT NULL, times INTEGER NOT NULL
);
INSERT INTO "notices" VALUES(1,1797760000,'第1ポンプ場','high_water',0,1);
CREATE TABLE samples (
    station INTEGER, utc INTEGER, level_mm INTEGER, PRIMARY KEY (station, utc)
) WITHOUT ROWID;
INSERT INTO "samples" VALUES(1,1797760000,1100);
CREATE TABLE services (
    station INTEGER NOT NULL, pump INTEGER NOT NULL, utc INTEGER NOT NULL, run_s INTEGER NOT NULL
);
CREATE TABLE stations (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE,
    heard INTEGER NOT NULL, online INTEGER NOT NULL DEFAULT 1, retired INTEGER NOT NULL DEFAULT 0,
    status_s INTEGER NOT NULL DEFAULT 60, status TEXT
);
INSERT INTO "stations" VALUES(1,'第1ポンプ場',1797760000,1,0,60,'{"format":1,"station":"第1ポンプ場","utc":null,"status_s":60,"level_mm":1100,"levels":{"stop_mm":750,"start_mm":1450,"high_mm":1850,"overflow_mm":2860},"floats":{"high":false},"pumps":[{"starts":900,"run_s":14760000,"flow_m3_min":0.3,"number":1,"running":false,"mode":"auto","why":"no_call"},{"starts":900,"run_s":14760000,"flow_m3_min":0.3,"number":2,"running":false,"mode":"auto","why":"no_call"}],"alarms":["high_water"],"today":{"date":null,"seconds":86400,"max_level_mm":1460,"inflow_m3":72.5,"pumps":[{"starts":36,"run_s":7200,"flow_m3_min":0.3},{"starts":36,"run_s":7200,"flow_m3_min":0.3}]},"bench":false}');
CREATE TABLE troubles (
    station INTEGER, subject TEXT, times INTEGER NOT NULL, cleared INTEGER,
    PRIMARY KEY (station, subject)
) WITHOUT ROWID;
INSERT INTO "troubles" VALUES(1,'high_water',1,NULL);
CREATE INDEX events_by_name ON events (station, name, utc);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('notices',1);
COMMIT;
