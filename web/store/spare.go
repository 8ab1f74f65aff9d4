package store

import (
	"context"
	"crypto/rand"
	"database/sql"
	"io"
	"os"
	"path/filepath"
)

// Even a deletion has to be written to SQLite's log first. So a data folder holds room in reserve for
// the writes by which people get in and make space. PostgreSQL deletes in place, and recycles its log.

const (
	spareName  = "forebay.spare"
	spareBytes = 4 << 20
)

// spareRoom is a file that only takes up space. Its errors are dropped: without it, all else still works.
type spareRoom struct {
	// dir is empty where there is no data folder.
	dir string
}

func (r spareRoom) file() string { return filepath.Join(r.dir, spareName) }

func sizeOf(file string) int64 {
	info, err := os.Stat(file)
	if err != nil {
		return 0
	}
	return info.Size()
}

// growTo stops early when the disk is full, and returns the size reached.
func (r spareRoom) growTo(size int64) int64 {
	if file, err := os.OpenFile(r.file(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600); err == nil {
		// Zeros would take no room on a file system that compresses.
		_, _ = io.CopyN(file, rand.Reader, size-sizeOf(r.file()))
		_ = file.Close()
	}
	return sizeOf(r.file())
}

// layIn fills the reserve, with no more than half of the room that there is.
func (r spareRoom) layIn() {
	if had := sizeOf(r.file()); had < spareBytes {
		_ = os.Truncate(r.file(), max(had, r.growTo(2*spareBytes)/2))
	}
}

// lend frees the room while use runs, and takes back what is left of it.
func (r spareRoom) lend(use func(bytes int64) error) error {
	had := sizeOf(r.file())
	_ = os.Truncate(r.file(), 0)
	defer r.growTo(had)
	return use(had)
}

// insist is transact for a small change that must work on a full disk.
func (s *Store) insist(ctx context.Context, work func(*sql.Tx) error) error {
	if s.spare.dir == "" {
		return s.transact(ctx, work)
	}
	// While the one connection that writes is held, no run can take the room.
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := transactOn(ctx, conn, work); !IsFull(err) {
		s.spare.layIn()
		return err
	}
	return s.spare.lend(func(room int64) error {
		s.foldLog(ctx, conn, room)
		return transactOn(ctx, conn, work)
	})
}

// foldLog moves the log into the database and gives its space back, which is at least what the
// database grows by. If that is more than the room at hand, trying would only use the room up.
func (s *Store) foldLog(ctx context.Context, conn connection, room int64) {
	var size int64
	err := conn.QueryRowContext(ctx, `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`).Scan(&size)
	if err == nil && size-sizeOf(filepath.Join(s.spare.dir, fileName)) <= room {
		_, _ = conn.ExecContext(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`)
	}
}
