// Package storetest gives tests empty stores on both databases.
package storetest

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/web/store"
)

// Each runs a test on SQLite and on PostgreSQL. Every call of open gives a new, empty store.
func Each(t *testing.T, test func(t *testing.T, open func(testing.TB) *store.Store)) {
	t.Run("SQLite", func(t *testing.T) { test(t, SQLite) })
	t.Run("PostgreSQL", func(t *testing.T) { test(t, Postgres) })
}

// SQLite returns a store in a temporary folder.
func SQLite(t testing.TB) *store.Store {
	t.Helper()
	s, err := store.Open(t.Context(), t.TempDir())
	return closeAfter(t, s, err)
}

// Postgres returns a store in a database of its own.
func Postgres(t testing.TB) *store.Store {
	t.Helper()
	return OpenPostgres(t, NewDatabase(t))
}

// OpenPostgres returns one more connection to a database's store, as another process would have.
func OpenPostgres(t testing.TB, url string) *store.Store {
	t.Helper()
	s, err := store.OpenPostgres(t.Context(), url)
	return closeAfter(t, s, err)
}

func closeAfter(t testing.TB, s *store.Store, err error) *store.Store {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// NewDatabase makes an empty database on the server that TEST_POSTGRES_URL names, and returns its
// URL. Without that variable the test is skipped, or fails if CI is true.
func NewDatabase(t testing.TB) string {
	t.Helper()
	server := os.Getenv("TEST_POSTGRES_URL")
	if server == "" {
		const reason = "needs PostgreSQL: set TEST_POSTGRES_URL, or run .ci/with-postgres go test ./..."
		if os.Getenv("CI") == "true" {
			t.Fatal(reason)
		}
		t.Skip(reason)
	}
	address, err := url.Parse(server)
	if err != nil {
		t.Fatal(err)
	}
	admin, err := sql.Open("pgx", server)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = admin.Close() })
	name := "forebay_test_" + strings.ToLower(rand.Text())
	if _, err := admin.ExecContext(t.Context(), "CREATE DATABASE "+name); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _, err := admin.Exec("DROP DATABASE " + name + " WITH (FORCE)"); err != nil {
			t.Error(err)
		}
	})
	address.Path = "/" + name
	return address.String()
}

// FillDisk stops a SQLite store from growing. It then fails with the error that a full disk gives.
func FillDisk(t testing.TB, s *store.Store) {
	// VACUUM drops the spare pages, and SQLite raises a limit that is too low to the present size.
	execute(t, s, "VACUUM; PRAGMA max_page_count = 1")
}

// FreeDisk undoes FillDisk.
func FreeDisk(t testing.TB, s *store.Store) { execute(t, s, "PRAGMA max_page_count = 1000000000") }

func execute(t testing.TB, s *store.Store, statements string) {
	t.Helper()
	if _, err := s.DB().ExecContext(t.Context(), statements); err != nil {
		t.Fatal(err)
	}
}
