package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
)

// OpenPostgres opens the store in a PostgreSQL database, creating its tables if needed. No error
// holds the URL's password.
func OpenPostgres(ctx context.Context, url string) (*Store, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errors.New("the database URL cannot be read: write it as postgres://USER:PASSWORD@HOST:5432/NAME, with signs in the password percent-encoded")
	}
	config.MaxConns = max(config.MaxConns, 8)
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 10 * time.Second
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("open the PostgreSQL store: %w", err)
	}
	db := stdlib.OpenDBFromPool(pool)
	s := &Store{writer: db, reader: db, pool: pool, release: func() error { pool.Close(); return nil }}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("open the PostgreSQL store: %w", err), s.Close())
	}
	return s, nil
}

// Exclusively runs a change of schema while no other process runs one. On SQLite the data folder's
// lock already sees to that.
func (s *Store) Exclusively(ctx context.Context, change func() error) error {
	if !s.Shared() {
		return change()
	}
	borrowed, err := s.pool.Acquire(ctx)
	if err != nil {
		return err
	}
	// The lock ends with its connection.
	connection := borrowed.Hijack()
	defer connection.Close(context.WithoutCancel(ctx))
	const schemaLock = 0x466f7265626179 // "Forebay"
	if _, err := connection.Exec(ctx, `SELECT pg_advisory_lock($1)`, int64(schemaLock)); err != nil {
		return err
	}
	return change()
}
