-- Inspections and other work. `pump` is 0 for the whole station, and `day` is YYYY-MM-DD.
CREATE TABLE inspections (
    id INTEGER PRIMARY KEY AUTOINCREMENT, station INTEGER NOT NULL, day TEXT NOT NULL,
    work TEXT NOT NULL, pump INTEGER NOT NULL,
    insulation_mohm REAL, voltage_v REAL, current_a REAL, hours REAL,
    who TEXT NOT NULL, notes TEXT NOT NULL
);
CREATE INDEX inspections_by_station ON inspections (station, day);
CREATE INDEX services_by_station ON services (station);
