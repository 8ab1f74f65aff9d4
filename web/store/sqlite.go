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
	s, err := connectSQLite(filepath.Join(dir, fileName))
	if err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	s.release = lock.Unlock
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("open the store in %s: %w", dir, err), s.Close())
	}
	return s, nil
}

// OpenBeside is Open for a short command, which may also run while a server holds the folder.
func OpenBeside(ctx context.Context, dir string) (*Store, error) {
	s, err := Open(ctx, dir)
	if !errors.Is(err, errInUse) {
		return s, err
	}
	if s, err = connectSQLite(filepath.Join(dir, fileName)); err != nil {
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

func connectSQLite(file string) (*Store, error) {
	path, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	// As a URL, so that a folder may have ? or # in its name. Windows paths need a leading slash.
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	common := address.String() + "?_pragma=busy_timeout(10000)&_pragma=foreign_keys(1)"
	writer, err := sql.Open("sqlite", common+"&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_txlock=immediate")
	if err != nil {
		return nil, err
	}
	writer.SetMaxOpenConns(1)
	reader, err := sql.Open("sqlite", common+"&_pragma=query_only(1)")
	if err != nil {
		return nil, errors.Join(err, writer.Close())
	}
	reader.SetMaxOpenConns(8)
	reader.SetMaxIdleConns(8)
	return &Store{writer: writer, reader: reader, release: func() error { return nil }}, nil
}
