-- +goose Up
CREATE TABLE sweeps (
    id         TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    parameters TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

-- The processes that work on a PostgreSQL store, and when each was last heard from.
CREATE TABLE workers (
    id      TEXT PRIMARY KEY,
    seen_at BIGINT NOT NULL
);
