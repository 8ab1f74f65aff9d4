-- Migrations are append-only, and each must run unchanged on SQLite and PostgreSQL.
-- Times are microseconds since 1970.

-- +goose Up
CREATE TABLE runs (
    id            TEXT PRIMARY KEY,
    name          TEXT NOT NULL,
    search_text   TEXT NOT NULL,
    status        TEXT NOT NULL,
    extras_status TEXT NOT NULL DEFAULT '',
    failure       TEXT NOT NULL DEFAULT '',
    step          TEXT NOT NULL DEFAULT '',
    fraction      DOUBLE PRECISION NOT NULL DEFAULT 0,
    attempts      BIGINT NOT NULL DEFAULT 0,
    summary       TEXT NOT NULL DEFAULT '',
    sweep_id      TEXT NOT NULL DEFAULT '',
    sweep_index   BIGINT NOT NULL DEFAULT 0,
    created_at    BIGINT NOT NULL,
    finished_at   BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX runs_by_age ON runs (sweep_id, created_at, id);
CREATE INDEX runs_by_status ON runs (status);

-- Gzipped JSON, kept apart so that listing runs and saving progress touch only small rows.
CREATE TABLE documents (
    run_id TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    kind   TEXT NOT NULL,
    body   BYTEA NOT NULL,
    PRIMARY KEY (run_id, kind)
);
