-- With no users the page needs no login, and changes nothing.
CREATE TABLE users (
    name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password_hash TEXT NOT NULL
);
-- A session is known by a hash, so that a copy of this file logs nobody in.
CREATE TABLE sessions (token_hash TEXT PRIMARY KEY, name TEXT NOT NULL, expires INTEGER NOT NULL);
-- Logins that failed lately. The name is hashed, as people type their password there by mistake.
CREATE TABLE attempts (utc INTEGER NOT NULL, name_hash TEXT NOT NULL, address TEXT NOT NULL);
CREATE TABLE cookie_key (id INTEGER PRIMARY KEY CHECK (id = 1), secret TEXT NOT NULL);
CREATE INDEX audit_by_station ON audit (station, id);
