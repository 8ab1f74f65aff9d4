package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
)

// The keys of advisory locks.
const (
	schemaLock    int64 = 0x466f7265626179 // "Forebay"
	admissionLock       = schemaLock + 1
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
	single := config.Copy()
	single.MaxConns, single.MinConns, single.MinIdleConns = 1, 0, 0
	// A connection that the database has dropped is replaced, and fails no ping.
	single.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return true }
	watch, err := pgxpool.NewWithConfig(ctx, single)
	if err != nil {
		pool.Close()
		return nil, fmt.Errorf("open the PostgreSQL store: %w", err)
	}
	db := stdlib.OpenDBFromPool(pool)
	s := &Store{writer: db, reader: db, pool: pool, watch: watch, release: func() error { watch.Close(); pool.Close(); return nil }}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("open the PostgreSQL store: %w", err), s.Close())
	}
	return s, nil
}

// Exclusively runs a change of schema while no other process runs one. On SQLite the data folder's
// lock already sees to that.
func (s *Store) Exclusively(ctx context.Context, alter func() error) error {
	if !s.Shared() {
		return alter()
	}
	borrowed, err := s.pool.Acquire(ctx)
	if err != nil {
		return err
	}
	// The lock ends with its connection.
	conn := borrowed.Hijack()
	defer conn.Close(context.WithoutCancel(ctx))
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock($1)`, schemaLock); err != nil {
		return err
	}
	return alter()
}

// admit calls enqueue while no other transaction, in any process, is adding runs, so that what it
// counts stays true until the commit. SQLite has one writer anyway.
func (s *Store) admit(ctx context.Context, tx *sql.Tx, runs []Run, enqueue Enqueue) error {
	if s.Shared() {
		if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock($1)`, admissionLock); err != nil {
			return err
		}
	}
	return enqueue(ctx, tx, runs)
}
