package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
)

// MaxSweepBytes bounds the compressed instances of one sweep, which are written in one transaction.
const MaxSweepBytes = 64 << 20

// Sweep is a set of runs that differ in one or two parameters.
type Sweep struct {
	ID, Name string
	Grid     sweep.Grid
	Created  time.Time
	// Runs counts its runs, and Pending those that have yet to end.
	Runs, Pending int
	// Cancelled counts the runs that were cancelled, with the sweep or one by one.
	Cancelled int
}

// SweepRun is a run, and its place in the sweep's grid.
type SweepRun struct {
	Run
	Index int
}

// CreateSweep stores a sweep with all its runs and their jobs, or nothing, and returns its id.
// instances[i] is the instance at the grid's point i.
func (s *Store) CreateSweep(ctx context.Context, name string, grid sweep.Grid, instances []solver.Instance, enqueue Enqueue) (string, error) {
	parameters, err := json.Marshal(grid)
	if err != nil {
		return "", err
	}
	id := newID()
	runs, packed := make([]Run, len(instances)), make([][]byte, len(instances))
	for i, instance := range instances {
		if packed[i], err = pack(instance); err != nil {
			return "", err
		}
		if most := MaxSweepBytes / len(packed[i]); len(instances) > most {
			return "", solver.FieldErrors{{Field: "parameters", Message: fmt.Sprintf("An instance of this size allows a sweep of at most %d runs.", most)}}
		}
		runs[i] = Run{ID: newID(), Name: cleanName(instance.Name), Status: Queued, SweepID: id}
	}
	return id, s.transact(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `INSERT INTO sweeps (id, name, parameters, created_at) VALUES ($1, $2, $3, $4)`,
			id, cleanName(name), string(parameters), now())
		if err != nil {
			return err
		}
		for i, run := range runs {
			if err := insertRun(ctx, tx, run, i, packed[i]); err != nil {
				return err
			}
		}
		return s.admit(ctx, tx, runs, enqueue)
	})
}

const selectSweeps = `SELECT id, name, parameters, created_at,
	(SELECT count(*) FROM runs WHERE sweep_id = sweeps.id),
	(SELECT count(*) FROM runs WHERE sweep_id = sweeps.id AND status IN ('queued', 'running')),
	(SELECT count(*) FROM runs WHERE sweep_id = sweeps.id AND status = 'cancelled')
	FROM sweeps`

func scanSweep(r row) (Sweep, error) {
	var (
		one        Sweep
		parameters []byte
		created    int64
	)
	if err := r.Scan(&one.ID, &one.Name, &parameters, &created, &one.Runs, &one.Pending, &one.Cancelled); err != nil {
		return one, found(err)
	}
	one.Created = timeOf(created)
	err := json.Unmarshal(parameters, &one.Grid)
	return one, err
}

// Sweep returns one sweep.
func (s *Store) Sweep(ctx context.Context, id string) (Sweep, error) {
	return scanSweep(s.reader.QueryRowContext(ctx, selectSweeps+` WHERE id = $1`, storable(id)))
}

// Sweeps lists the sweeps, newest first.
func (s *Store) Sweeps(ctx context.Context) ([]Sweep, error) {
	return queryAll(ctx, s.reader, scanSweep, selectSweeps+` ORDER BY created_at DESC`)
}

// SweepRuns lists a sweep's runs in the order of its grid. Deleted runs leave gaps.
func (s *Store) SweepRuns(ctx context.Context, id string) ([]SweepRun, error) {
	return queryAll(ctx, s.reader, func(r row) (one SweepRun, err error) {
		one.Run, err = scanRunAnd(r, &one.Index)
		return one, err
	}, `SELECT `+runColumns+`, sweep_index FROM runs WHERE sweep_id = $1 AND sweep_id <> '' ORDER BY sweep_index`, storable(id))
}

// CancelSweep cancels those of a sweep's runs that have yet to end.
func (s *Store) CancelSweep(ctx context.Context, id string) error {
	if _, err := s.Sweep(ctx, id); err != nil {
		return err
	}
	return s.insist(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `UPDATE runs SET status = 'cancelled', failure = '', finished_at = $2
			WHERE sweep_id = $1 AND status IN ('queued', 'running')`, id, now())
		return err
	})
}

// DeleteSweep removes a sweep, its runs and the share links that show any of them.
func (s *Store) DeleteSweep(ctx context.Context, id string) error {
	return s.insist(ctx, func(tx *sql.Tx) error {
		if err := changed(tx.ExecContext(ctx, `DELETE FROM sweeps WHERE id = $1`, storable(id))); err != nil {
			return err
		}
		return deleteRuns(ctx, tx, "sweep_id", id)
	})
}
