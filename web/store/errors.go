package store

import (
	"errors"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

var (
	// ErrNotFound means that nothing has the id that was asked for.
	ErrNotFound = errors.New("not found")
	// ErrBadDocument means that a document cannot be written as JSON or read back. Trying again
	// will not help.
	ErrBadDocument = errors.New("bad document")
)

// IsFull reports whether an error means that the database has no room to write.
func IsFull(err error) bool {
	var (
		lite     *sqlite.Error
		postgres *pgconn.PgError
	)
	switch {
	case errors.As(err, &lite):
		// A spent quota shows as a failed write.
		code := lite.Code()
		return code == sqlite3.SQLITE_FULL || code == sqlite3.SQLITE_IOERR_WRITE || code == sqlite3.SQLITE_IOERR_SHMSIZE
	case errors.As(err, &postgres):
		const diskFull = "53100"
		return postgres.Code == diskFull
	}
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}
