package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/forebay-hydro/forebay/solver/study"
)

// A run that is being solved on a shared store has one further document, for the pages that other
// processes draw. Its kind says what it lacks, so it too never changes, and it goes when the run ends.
const (
	snapshotKind = "snapshot-%d"
	ofSnapshots  = ` FROM documents WHERE run_id = $1 AND kind LIKE 'snapshot-%'`
)

// SaveSnapshot replaces a pending run's snapshot, unless the stored one has a piece that this lacks,
// as after a takeover. It returns ErrNotFound once the run has ended.
func (s *Store) SaveSnapshot(ctx context.Context, id string, snapshot study.Snapshot) error {
	packed, err := pack(snapshot)
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		// The row's lock keeps the run from ending until the snapshot is there to be dropped.
		if err := changed(tx.ExecContext(ctx, `UPDATE runs SET step = step WHERE id = $1 AND status IN ('queued', 'running')`, id)); err != nil {
			return err
		}
		switch stored, err := scanComing(tx.QueryRowContext(ctx, `SELECT kind`+ofSnapshots, id)); {
		case errors.Is(err, ErrNotFound):
		case err != nil || snapshot.Coming&^stored != 0:
			return err
		}
		if err := dropSnapshot(ctx, tx, id); err != nil {
			return err
		}
		return insertDocument(ctx, tx, id, Kind(fmt.Sprintf(snapshotKind, snapshot.Coming)), packed)
	})
}

// SnapshotLacks says what is still coming in a run's snapshot, without reading it. It returns ErrNotFound if there is none.
func (s *Store) SnapshotLacks(ctx context.Context, id string) (study.Pieces, error) {
	return scanComing(s.reader.QueryRowContext(ctx, `SELECT kind`+ofSnapshots, storable(id)))
}

// Snapshot returns the run's snapshot that lacks these pieces, or ErrNotFound once it has been replaced.
func (s *Store) Snapshot(ctx context.Context, id string, coming study.Pieces) (*study.Snapshot, error) {
	return decode[*study.Snapshot](ctx, s, id, Kind(fmt.Sprintf(snapshotKind, coming)))
}

func scanComing(r row) (coming study.Pieces, err error) {
	var kind string
	if err := r.Scan(&kind); err != nil {
		return 0, found(err)
	}
	_, err = fmt.Sscanf(kind, snapshotKind, &coming)
	return coming, err
}

func dropSnapshot(ctx context.Context, tx *sql.Tx, id string) error {
	_, err := tx.ExecContext(ctx, `DELETE`+ofSnapshots, id)
	return err
}

// ending returns the change that ends a phase of run id by a statement.
func ending(ctx context.Context, statement, id string, more ...any) func(*sql.Tx) error {
	return func(tx *sql.Tx) error {
		if err := changed(tx.ExecContext(ctx, statement, append([]any{id}, more...)...)); err != nil {
			return err
		}
		return dropSnapshot(ctx, tx, id)
	}
}
