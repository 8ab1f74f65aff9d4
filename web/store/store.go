// Package store keeps runs in SQLite or PostgreSQL. It holds all of Forebay's SQL, written once
// for both databases.
package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// Store is an open database. It is safe for concurrent use.
type Store struct {
	// SQLite takes one writer at a time, so writes queue for one connection while reads share
	// several. On PostgreSQL both are the same pool.
	writer, reader *sql.DB
	// These are nil on SQLite. watch has a connection of its own for pings and heartbeats, so that a
	// busy pool is not taken for a dead database.
	pool, watch *pgxpool.Pool
	release     func() error

	spare   spareRoom
	unsaved unsavedSessions
	contact contact
}

// DB returns the pool that writes, for the job queue's own tables.
func (s *Store) DB() *sql.DB { return s.writer }

// Pool returns the PostgreSQL pool, or nil on SQLite.
func (s *Store) Pool() *pgxpool.Pool { return s.pool }

// Shared reports whether other processes may be serving or working on the same store.
func (s *Store) Shared() bool { return s.pool != nil }

// pingPatience is how long a database may take to answer and still count as being there.
const pingPatience = 3 * time.Second

// Ping reports whether the database answers within a few seconds.
func (s *Store) Ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, pingPatience)
	defer cancel()
	if s.Shared() {
		return s.watch.Ping(ctx)
	}
	return s.reader.PingContext(ctx)
}

// Close closes the database and gives up the data folder.
func (s *Store) Close() error {
	return errors.Join(s.reader.Close(), s.writer.Close(), s.release())
}

// Enqueue adds the jobs that runs wait for, in the transaction that makes them necessary.
type Enqueue func(context.Context, *sql.Tx, []Run) error

func (s *Store) transact(ctx context.Context, work func(*sql.Tx) error) error {
	err := transactOn(ctx, s.writer, work)
	if IsFull(err) && s.spare.dir != "" {
		// Deleted runs may have left room inside the database, which only the full log keeps from use.
		s.foldLog(ctx, s.writer, 0)
		err = transactOn(ctx, s.writer, work)
	}
	return err
}

// change runs one statement through transact or insist. It returns ErrNotFound if no row matched.
func change(ctx context.Context, through func(context.Context, func(*sql.Tx) error) error, statement string, args ...any) error {
	return through(ctx, func(tx *sql.Tx) error { return changed(tx.ExecContext(ctx, statement, args...)) })
}

// connection is a *sql.DB or a *sql.Conn.
type connection interface {
	BeginTx(context.Context, *sql.TxOptions) (*sql.Tx, error)
	ExecContext(ctx context.Context, statement string, args ...any) (sql.Result, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func transactOn(ctx context.Context, db connection, work func(*sql.Tx) error) error {
	// Whatever PostgreSQL's default is, a statement must see what was committed while it waited for a lock.
	tx, err := db.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return fmt.Errorf("begin a transaction: %w", err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// newID returns 130 random bits in letters and digits.
func newID() string { return strings.ToLower(rand.Text()) }

// changed turns a statement that matched no row into ErrNotFound.
func changed(result sql.Result, err error) error {
	if err != nil {
		return err
	}
	rows, err := result.RowsAffected()
	if err == nil && rows == 0 {
		return ErrNotFound
	}
	return err
}

// found turns a query that matched no row into ErrNotFound.
func found(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// row is a *sql.Row or a *sql.Rows.
type row interface{ Scan(...any) error }

// querier is a *sql.DB or a *sql.Tx.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

func eachRow(ctx context.Context, db querier, use func(row) error, query string, args ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := use(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func queryAll[T any](ctx context.Context, db querier, scan func(row) (T, error), query string, args ...any) ([]T, error) {
	var all []T
	err := eachRow(ctx, db, func(r row) error {
		one, err := scan(r)
		all = append(all, one)
		return err
	}, query, args...)
	if err != nil {
		return nil, err
	}
	return all, nil
}

func now() int64 { return time.Now().UnixMicro() }

func timeOf(micros int64) time.Time {
	if micros == 0 {
		return time.Time{}
	}
	return time.UnixMicro(micros).UTC()
}

// storable drops what PostgreSQL refuses in text: NUL and broken UTF-8.
func storable(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", ""), "\uFFFD")
}
