-- A station that is only on the list has a row too, with `heard` the time at which it was listed.
ALTER TABLE stations ADD COLUMN never_reported INTEGER NOT NULL DEFAULT 0;
-- 0 while its status is of unknown age, or is known not to be the latest.
ALTER TABLE stations ADD COLUMN current INTEGER NOT NULL DEFAULT 1;
-- Of the alarms in its status, to sort by: 0 none, 1 minor, 2 grave, 3 high water.
ALTER TABLE stations ADD COLUMN gravity INTEGER NOT NULL DEFAULT 0;
UPDATE stations SET gravity = 2 + (instr(status -> 'alarms', '"high_water"') > 0)
WHERE json_array_length(status, '$.alarms');
ALTER TABLE stations ADD COLUMN board TEXT;
-- A second board that reports under a station's name has a row of its own, which points to it.
ALTER TABLE stations ADD COLUMN twin_of INTEGER;
CREATE INDEX twins ON stations (twin_of) WHERE twin_of IS NOT NULL;
CREATE INDEX stations_by_board ON stations (board) WHERE board IS NOT NULL;
-- `dated` is now also 1 where `utc` was worked out from this. With 0, `utc` is the latest possible.
ALTER TABLE events ADD COLUMN uptime_s INTEGER;
CREATE INDEX undated ON events (station) WHERE NOT dated AND uptime_s IS NOT NULL;
-- `station` is the one whose name the board uses. `began` is when its uptime was 0.
CREATE TABLE boots (
    station INTEGER, boot TEXT, board TEXT, began INTEGER NOT NULL, PRIMARY KEY (station, boot)
) WITHOUT ROWID;
-- What a board had added up of its last day when another took its place.
CREATE TABLE unfinished_days (
    station INTEGER NOT NULL, board TEXT NOT NULL, utc INTEGER NOT NULL, figures TEXT NOT NULL
);
CREATE INDEX unfinished_days_by_station ON unfinished_days (station);
-- Each hour of samples that have grown too old to keep.
CREATE TABLE trends (
    station INTEGER, utc INTEGER, low_mm INTEGER NOT NULL, high_mm INTEGER NOT NULL,
    PRIMARY KEY (station, utc)
) WITHOUT ROWID;
-- The last day that each target has had a report of. A target is known by a hash.
CREATE TABLE mailings (target TEXT PRIMARY KEY, through TEXT NOT NULL);
