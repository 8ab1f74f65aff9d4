-- +goose Up
CREATE TABLE settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

-- Sessions and API tokens are kept as SHA-256 digests, so a copy of the store lets nobody in.
CREATE TABLE sessions (
    digest     TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE TABLE api_tokens (
    name       TEXT PRIMARY KEY,
    digest     TEXT NOT NULL UNIQUE,
    created_at BIGINT NOT NULL
);

-- A share's token is kept whole, so that its link can be copied again. It opens nothing that a
-- copy of the store does not hold already. run_ids is joined by spaces; expires_at is 0 for never.
CREATE TABLE shares (
    token      TEXT PRIMARY KEY,
    run_ids    TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
