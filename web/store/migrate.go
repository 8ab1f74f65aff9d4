package store

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
)

//go:embed migrations/*.sql
var migrations embed.FS

var errNewer = errors.New("a newer Forebay wrote this store")

// migrate brings the schema up to date.
func (s *Store) migrate(ctx context.Context) error {
	return s.Exclusively(ctx, func() error {
		provider, behind, err := s.schema(ctx)
		if err == nil && behind {
			_, err = provider.Up(ctx)
		}
		return err
	})
}

// schema reports whether migrations are due, and refuses a store that a later release has changed.
func (s *Store) schema(ctx context.Context) (provider *goose.Provider, behind bool, err error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, false, err
	}
	dialect := goose.DialectSQLite3
	if s.Shared() {
		dialect = goose.DialectPostgres
	}
	if provider, err = goose.NewProvider(dialect, s.writer, files); err != nil {
		return nil, false, err
	}
	stored, known, err := provider.GetVersions(ctx)
	if err == nil && stored > known {
		err = fmt.Errorf("%w (its format is %d, and this version reads up to %d): upgrade Forebay", errNewer, stored, known)
	}
	return provider, stored < known, err
}
