package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A backup is a SQLite store in one file, whichever database it came from.

// lastingTables lists what a backup carries, parents first. Sessions, workers and jobs are left.
var lastingTables = []string{"runs", "documents", "sweeps", "shares", "api_tokens", "settings"}

// BackUpFolder writes a snapshot of a data folder's store to a new file. A server may be using the
// folder. The store is not migrated, so this is safe before an upgrade.
func BackUpFolder(ctx context.Context, dir, file string) error {
	source := filepath.Join(dir, fileName)
	if _, err := os.Stat(source); err != nil {
		return fmt.Errorf("there is no store in %s: name the data folder with --data", dir)
	}
	s, err := connectSQLite(source)
	if err != nil {
		return err
	}
	return errors.Join(s.BackUp(ctx, file), s.Close())
}

// BackUp writes a snapshot of the store to a new file, which appears whole or not at all.
func (s *Store) BackUp(ctx context.Context, file string) error {
	if _, err := os.Lstat(file); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s exists already, or cannot be reached: choose another name", file)
	}
	scratch, err := os.MkdirTemp(filepath.Dir(file), ".forebay-backup-")
	if err != nil {
		return fmt.Errorf("write beside %s: %w", file, errors.Unwrap(err))
	}
	defer os.RemoveAll(scratch)
	draft := filepath.Join(scratch, fileName)
	if s.Shared() {
		err = s.exportTo(ctx, scratch)
	} else {
		_, err = s.writer.ExecContext(ctx, `VACUUM INTO $1`, draft)
	}
	if err != nil {
		return fmt.Errorf("write the backup: %w", err)
	}
	written, err := os.OpenFile(draft, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(written.Sync(), written.Close(), os.Chmod(draft, 0o600)); err != nil {
		return err
	}
	return os.Rename(draft, file)
}

func (s *Store) exportTo(ctx context.Context, dir string) error {
	target, err := Open(ctx, dir)
	if err != nil {
		return err
	}
	return errors.Join(target.transact(ctx, func(tx *sql.Tx) error { return s.copyInto(ctx, tx) }), target.Close())
}

// Restore fills a store that has no runs from a backup, wholly or not at all. Runs that had not
// ended are queued again.
func (s *Store) Restore(ctx context.Context, file string, enqueue Enqueue) error {
	// Opening may migrate an older backup, so a copy is opened.
	scratch, err := os.MkdirTemp("", "forebay-restore-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := copyFile(file, filepath.Join(scratch, fileName)); err != nil {
		return err
	}
	if err := checkBackup(ctx, filepath.Join(scratch, fileName)); err != nil {
		return fmt.Errorf("%s is not a whole Forebay backup: %w", file, err)
	}
	source, err := Open(ctx, scratch)
	if err != nil {
		return err
	}
	defer source.Close()
	return s.transact(ctx, func(tx *sql.Tx) error {
		var runs int
		if err := tx.QueryRowContext(ctx, `SELECT count(*) FROM runs`).Scan(&runs); err != nil {
			return err
		}
		if runs > 0 {
			return errors.New("the store holds runs already: restore into a new data folder or an empty database")
		}
		if err := source.copyInto(ctx, tx); err != nil {
			return err
		}
		return rebuildJobs(ctx, tx, Crash{}, enqueue)
	})
}

func checkBackup(ctx context.Context, file string) error {
	s, err := connectSQLite(file)
	if err != nil {
		return err
	}
	defer s.Close()
	var verdict string
	if err := s.writer.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return errors.New(verdict)
	}
	_, err = s.exists(ctx, `runs, documents`)
	return err
}

func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

// copyInto copies one moment of the store. A password or token that the target has already stays.
func (s *Store) copyInto(ctx context.Context, target *sql.Tx) error {
	source, err := s.reader.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = source.Rollback() }()
	for _, table := range lastingTables {
		if err := copyTable(ctx, source, target, table); err != nil {
			return fmt.Errorf("copy the table %s: %w", table, err)
		}
	}
	return nil
}

func copyTable(ctx context.Context, source, target *sql.Tx, table string) error {
	rows, err := source.QueryContext(ctx, `SELECT * FROM `+table)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	values, pointers, marks := make([]any, len(columns)), make([]any, len(columns)), make([]string, len(columns))
	for i, column := range columns {
		pointers[i], marks[i] = &values[i], fmt.Sprintf("$%d", i+1)
		columns[i] = `"` + strings.ReplaceAll(column, `"`, `""`) + `"`
	}
	insert := fmt.Sprintf(`INSERT INTO %s (%s) VALUES (%s) ON CONFLICT DO NOTHING`, table, strings.Join(columns, ", "), strings.Join(marks, ", "))
	for rows.Next() {
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		if _, err := target.ExecContext(ctx, insert, values...); err != nil {
			return err
		}
	}
	return rows.Err()
}
