package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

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
	// Failure says why a run failed.
	Failure string
	// Step and Fraction are the progress of a running run.
	Step     string
	Fraction float64
	// Attempts counts the times that solving began and was not put back by a clean shutdown.
	Attempts int
	// Summary is set once the run is done.
	Summary           *Summary
	Created, Finished time.Time
}

const runColumns = `id, name, status, failure, step, fraction, attempts, summary, created_at, finished_at`

func scanRun(r row) (Run, error) {
	var (
		run               Run
		summary           []byte
		created, finished int64
	)
	err := r.Scan(&run.ID, &run.Name, &run.Status, &run.Failure, &run.Step, &run.Fraction, &run.Attempts, &summary, &created, &finished)
	if err != nil {
		return Run{}, found(err)
	}
	run.Created, run.Finished = timeOf(created), timeOf(finished)
	if len(summary) > 0 {
		err = json.Unmarshal(summary, &run.Summary)
	}
	return run, err
}

// CreateRun stores a queued run and its job together, or neither.
func (s *Store) CreateRun(ctx context.Context, id string, instance solver.Instance, enqueue Enqueue) error {
	packed, err := pack(instance)
	if err != nil {
		return err
	}
	name := cleanName(instance.Name)
	return s.transact(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `INSERT INTO runs (id, name, search_text, status, created_at) VALUES ($1, $2, $3, $4, $5)`,
			id, name, fold(name), Queued, now())
		if err != nil {
			return err
		}
		if err := insertDocument(ctx, tx, id, KindInstance, packed); err != nil {
			return err
		}
		return enqueue(tx)
	})
}

// Run returns one run.
func (s *Store) Run(ctx context.Context, id string) (Run, error) {
	return scanRun(s.reader.QueryRowContext(ctx, `SELECT `+runColumns+` FROM runs WHERE id = $1`, storable(id)))
}

// RenameRun changes the name in lists and headings. The report keeps the instance as it was given.
func (s *Store) RenameRun(ctx context.Context, id, name string) error {
	name = cleanName(name)
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET name = $2, search_text = $3 WHERE id = $1`, storable(id), name, fold(name)))
}

// DeleteRun removes a run and its documents.
func (s *Store) DeleteRun(ctx context.Context, id string) error {
	return changed(s.writer.ExecContext(ctx, `DELETE FROM runs WHERE id = $1`, storable(id)))
}

func cleanName(name string) string {
	letters := []rune(strings.Join(strings.Fields(storable(name)), " "))
	if len(letters) == 0 {
		return "Untitled study"
	}
	return string(letters[:min(len(letters), MaxNameLength)])
}

// fold drops case and accents, so that "poncon" finds "Serre-Ponçon" on either database.
func fold(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(storable(text)))
}
