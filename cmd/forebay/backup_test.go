package main

import (
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestARefusedRestoreCreatesNoFolderAndNoTable(t *testing.T) {
	data, file := t.TempDir(), filepath.Join(t.TempDir(), "backup.db")
	succeeds(t, "", "token", "create", "nightly", "--data", data)
	succeeds(t, "", "backup", file, "--data", data)
	content, err := os.ReadFile(file)
	noError(t, err)
	content[len(content)/2] ^= 1
	noError(t, os.WriteFile(file, content, 0o600))

	folder := filepath.Join(t.TempDir(), "new")
	failsWith(t, "does not match its checksum", "", "restore", file, "--data", folder)
	if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the folder is there: %v", err)
	}

	t.Run("PostgreSQL", func(t *testing.T) {
		url := storetest.NewDatabase(t)
		failsWith(t, "does not match its checksum", "", "restore", file, "--database", url)
		db, err := sql.Open("pgx", url)
		noError(t, err)
		defer db.Close()
		var tables int
		noError(t, db.QueryRowContext(t.Context(), `SELECT count(*) FROM pg_tables WHERE schemaname = 'public'`).Scan(&tables))
		if tables > 0 {
			t.Errorf("%d tables were created", tables)
		}
	})
}
