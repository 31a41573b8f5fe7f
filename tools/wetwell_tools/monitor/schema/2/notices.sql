-- `since` is when it was last raised, and `announced` when the monitor made its latest `notice`.
-- `returned` is when it came back, until that is announced; `reannounced` when that last was.
ALTER TABLE troubles ADD COLUMN since INTEGER NOT NULL DEFAULT 0;
ALTER TABLE troubles ADD COLUMN notice INTEGER;
ALTER TABLE troubles ADD COLUMN announced INTEGER;
ALTER TABLE troubles ADD COLUMN returned INTEGER;
ALTER TABLE troubles ADD COLUMN reannounced INTEGER;
ALTER TABLE troubles ADD COLUMN acknowledged_by TEXT;
ALTER TABLE troubles ADD COLUMN acknowledged_at INTEGER;
ALTER TABLE troubles ADD COLUMN note TEXT NOT NULL DEFAULT '';
ALTER TABLE notices ADD COLUMN station_id INTEGER NOT NULL DEFAULT 0;
-- `label` is the target's place in the secrets file, and null once it has left that file.
ALTER TABLE deliveries ADD COLUMN label TEXT;
ALTER TABLE deliveries ADD COLUMN failing_since INTEGER;
-- A mute that has ended stays, as escalation is timed from its end.
CREATE TABLE mutes (
    station INTEGER PRIMARY KEY, until INTEGER NOT NULL, who TEXT NOT NULL, note TEXT NOT NULL
);
-- What each target has yet to be sent.
CREATE TABLE outbox (
    target TEXT, station INTEGER, subject TEXT, over INTEGER,
    notice INTEGER NOT NULL, queued INTEGER NOT NULL, reminder INTEGER NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (target, station, subject, over)
) WITHOUT ROWID;
-- What each target has been told of, and not yet told is over. `opened_by` is the notice that
-- names its incident, at a service that keeps incidents.
CREATE TABLE told (
    target TEXT, station INTEGER, subject TEXT,
    notice INTEGER NOT NULL, utc INTEGER NOT NULL, repeats INTEGER NOT NULL,
    opened_by INTEGER NOT NULL,
    PRIMARY KEY (target, station, subject)
) WITHOUT ROWID;

UPDATE notices SET station_id = coalesce((SELECT id FROM stations WHERE name = station), 0);
UPDATE troubles SET notice = latest.id, since = latest.utc
FROM (SELECT max(id) AS id, utc, station_id, subject FROM notices WHERE NOT over
      GROUP BY station_id, subject) AS latest
WHERE latest.station_id = troubles.station AND latest.subject = troubles.subject;
INSERT INTO told
SELECT target, station_id, subject, id, utc, 0, id
FROM (SELECT target, station_id, subject, max(id) AS id, utc, over
      FROM deliveries JOIN notices ON id <= notice GROUP BY target, station_id, subject)
WHERE NOT over;
