package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	_ "modernc.org/sqlite" // registers the driver
)

const fileName = "forebay.db"

var errInUse = errors.New("another Forebay is using the data folder")

// Open opens the SQLite store in a data folder, creating both if needed, and keeps other servers
// out of the folder until Close.
func Open(ctx context.Context, dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "forebay.lock"))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("lock the data folder: %w", err)
	case !locked:
		return nil, fmt.Errorf("%w %s: stop it, or choose another folder with --data", errInUse, dir)
	}
	s, err := connectFolder(ctx, dir)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open the store in %s: %w", dir, err), lock.Unlock())
	}
	s.release = lock.Unlock
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("open the store in %s: %w", dir, err), s.Close())
	}
	s.spare.layIn()
	return s, nil
}

// OpenBeside is Open for a short command, which may also run while a server holds the folder.
func OpenBeside(ctx context.Context, dir string) (*Store, error) {
	s, err := Open(ctx, dir)
	if !errors.Is(err, errInUse) {
		return s, err
	}
	if s, err = connectFolder(ctx, dir); err != nil {
		return nil, err
	}
	_, behind, err := s.schema(ctx)
	if err == nil && behind {
		err = errors.New("an older Forebay is serving this data folder: use that version, or restart the server with this one")
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// connectFolder connects to a data folder's store, on a full disk too.
func connectFolder(ctx context.Context, dir string) (*Store, error) {
	file := filepath.Join(dir, fileName)
	// The log is folded in at every megabyte, so that the spare room is enough to do it once more.
	s, err := connectFile(file, "_pragma=journal_mode(WAL)&_pragma=wal_autocheckpoint(256)&_pragma=synchronous(FULL)&_txlock=immediate")
	if err != nil {
		return nil, err
	}
	s.spare = spareRoom{dir}
	if s.reader, err = openSQLite(file, "_pragma=query_only(1)", 8); err != nil {
		return nil, errors.Join(err, s.writer.Close())
	}
	// The first read creates the log's index.
	firstRead := func() error { return s.writer.QueryRowContext(ctx, `PRAGMA schema_version`).Scan(new(int)) }
	if err = firstRead(); IsFull(err) {
		err = s.spare.lend(func(int64) error { return firstRead() })
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// connectFile reads and writes a file through one connection.
func connectFile(file, options string) (*Store, error) {
	db, err := openSQLite(file, options, 1)
	return &Store{writer: db, reader: db, release: func() error { return nil }}, err
}

func openSQLite(file, options string, connections int) (*sql.DB, error) {
	path, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	// As a URL, so that a folder may have ? or # in its name. Windows paths need a leading slash.
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	db, err := sql.Open("sqlite", address.String()+"?_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)&"+options)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}
