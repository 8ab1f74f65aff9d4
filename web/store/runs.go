package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/solver"
)

// Status is how far a run has got.
type Status string

// A run goes from Queued to Running, and ends in one of the other three.
const (
	Queued    Status = "queued"
	Running   Status = "running"
	Done      Status = "done"
	Failed    Status = "failed"
	Cancelled Status = "cancelled"
)

// Pending reports whether the work has yet to end.
func (s Status) Pending() bool { return s == Queued || s == Running }

// MaxNameLength is the number of characters of a name that are kept.
const MaxNameLength = 200

// Run is what is known of a run without opening its documents.
type Run struct {
	ID string
	// Name starts as the instance's name, and can be changed.
	Name   string
	Status Status
	// Extras is the status of the work that follows the report, and empty until it is asked for.
	Extras Status
	// Failure says why the run or its extras failed, or how the process last crashed while solving them.
	Failure string
	// Step and Fraction are the progress of a running run.
	Step     string
	Fraction float64
	// Attempts counts the times that the present phase began and was not put back.
	// RebuildJobs adds to it after a crash.
	Attempts int
	// Summary is set once the run is done.
	Summary *Summary
	// SweepID is empty unless the run is part of a sweep.
	SweepID           string
	Created, Finished time.Time
}

const runColumns = `id, name, status, extras_status, failure, step, fraction, attempts, summary, sweep_id, created_at, finished_at`

func scanRun(r row) (Run, error) { return scanRunAnd(r) }

// scanRunAnd reads runColumns, and any columns after them into more.
func scanRunAnd(r row, more ...any) (Run, error) {
	var (
		run               Run
		summary           []byte
		created, finished int64
	)
	err := r.Scan(append([]any{
		&run.ID, &run.Name, &run.Status, &run.Extras, &run.Failure, &run.Step, &run.Fraction, &run.Attempts, &summary, &run.SweepID, &created, &finished,
	}, more...)...)
	if err != nil {
		return Run{}, found(err)
	}
	run.Created, run.Finished = timeOf(created), timeOf(finished)
	if len(summary) > 0 {
		err = json.Unmarshal(summary, &run.Summary)
	}
	return run, err
}

// CreateRun stores a queued run and its job together, or neither, and returns the run's id.
func (s *Store) CreateRun(ctx context.Context, instance solver.Instance, enqueue Enqueue) (string, error) {
	return s.createRun(ctx, instance, enqueue, func(*sql.Tx, string) error { return nil })
}

// createRun also calls attach in the transaction, once the run is there.
func (s *Store) createRun(ctx context.Context, instance solver.Instance, enqueue Enqueue, attach func(tx *sql.Tx, runID string) error) (string, error) {
	packed, err := pack(instance)
	if err != nil {
		return "", err
	}
	run := Run{ID: newID(), Name: cleanName(instance.Name), Status: Queued}
	return run.ID, s.transact(ctx, func(tx *sql.Tx) error {
		if err := insertRun(ctx, tx, run, 0, packed); err != nil {
			return err
		}
		if err := attach(tx, run.ID); err != nil {
			return err
		}
		return s.admit(ctx, tx, []Run{run}, enqueue)
	})
}

func insertRun(ctx context.Context, tx *sql.Tx, run Run, sweepIndex int, instance []byte) error {
	_, err := tx.ExecContext(ctx,
		`INSERT INTO runs (id, name, search_text, status, sweep_id, sweep_index, created_at) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		run.ID, run.Name, fold(run.Name), run.Status, run.SweepID, sweepIndex, now())
	if err != nil {
		return err
	}
	return insertDocument(ctx, tx, run.ID, KindInstance, instance)
}

// CountPending counts the runs that are queued or running, as a transaction sees them.
func CountPending(ctx context.Context, tx *sql.Tx) (int, error) {
	var count int
	err := tx.QueryRowContext(ctx, `SELECT count(*) FROM runs WHERE status IN ('queued', 'running')`).Scan(&count)
	return count, err
}

// Run returns one run.
func (s *Store) Run(ctx context.Context, id string) (Run, error) {
	return scanRun(s.reader.QueryRowContext(ctx, `SELECT `+runColumns+` FROM runs WHERE id = $1`, storable(id)))
}

// RenameRun changes the name in lists and headings. The report keeps the instance as it was given.
func (s *Store) RenameRun(ctx context.Context, id, name string) error {
	name = cleanName(name)
	return change(ctx, s.transact, `UPDATE runs SET name = $2, search_text = $3 WHERE id = $1`, storable(id), name, fold(name))
}

// DeleteRun removes a run, its documents and the share links that show it.
func (s *Store) DeleteRun(ctx context.Context, id string) error {
	if _, err := s.Run(ctx, id); err != nil {
		return err
	}
	return s.insist(ctx, func(tx *sql.Tx) error { return deleteRuns(ctx, tx, "id", id) })
}

func deleteRuns(ctx context.Context, tx *sql.Tx, column, value string) error {
	chosen := ` FROM runs WHERE ` + column + ` = $1`
	_, err := tx.ExecContext(ctx, `DELETE FROM shares WHERE EXISTS (SELECT 1`+chosen+` AND run_ids LIKE '%' || id || '%')`, value)
	if err == nil {
		_, err = tx.ExecContext(ctx, `DELETE`+chosen, value)
	}
	return err
}

func cleanName(name string) string {
	letters := []rune(strings.Join(strings.Fields(storable(name)), " "))
	if len(letters) == 0 {
		return "Untitled study"
	}
	return string(letters[:min(len(letters), MaxNameLength)])
}
