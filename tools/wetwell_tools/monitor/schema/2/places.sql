-- The station list. A row may name a station that has never reported.
CREATE TABLE places (
    name TEXT PRIMARY KEY, address TEXT NOT NULL, latitude REAL, longitude REAL,
    station_group TEXT NOT NULL, notes TEXT NOT NULL
);
-- For those rows of the list that give the size of the pumps.
CREATE TABLE ratings (name TEXT PRIMARY KEY, motor_kw REAL NOT NULL, head_m REAL NOT NULL);
