package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/forebay-hydro/forebay/solver"
)

// Outlook is a run that belongs to a reservoir. Its Date is its instance's, such as 2027-04-01.
type Outlook struct {
	Run
	Date string
}

// CreateOutlook is CreateRun for a run that belongs to a reservoir. The instance's Now gives its date.
func (s *Store) CreateOutlook(ctx context.Context, reservoirID string, instance solver.Instance, enqueue Enqueue) (string, error) {
	if instance.Now == nil || instance.Now.Date == "" {
		return "", errors.New("an outlook needs a date")
	}
	return s.createRun(ctx, instance, enqueue, func(tx *sql.Tx, runID string) error {
		if err := holdReservoir(ctx, tx, reservoirID); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `INSERT INTO outlooks (run_id, reservoir_id, day) VALUES ($1, $2, $3)`, runID, storable(reservoirID), storable(instance.Now.Date))
		return err
	})
}

// Outlooks lists a reservoir's outlooks, the latest date first, and within a date the newest.
func (s *Store) Outlooks(ctx context.Context, reservoirID string) ([]Outlook, error) {
	return queryAll(ctx, s.reader, func(r row) (one Outlook, err error) {
		one.Run, err = scanRunAnd(r, &one.Date)
		return one, err
	}, `SELECT `+runColumns+`, day FROM outlooks JOIN runs ON id = run_id WHERE reservoir_id = $1 ORDER BY day DESC, created_at DESC, id`, storable(reservoirID))
}

// ReservoirOf returns the reservoir of which a run is an outlook, or the zero Reservoir for any other run.
func (s *Store) ReservoirOf(ctx context.Context, runID string) (Reservoir, error) {
	one, err := scanReservoir(s.reader.QueryRowContext(ctx,
		`SELECT `+reservoirColumns+` FROM reservoirs WHERE id = (SELECT reservoir_id FROM outlooks WHERE run_id = $1)`, storable(runID)))
	if errors.Is(err, ErrNotFound) {
		return Reservoir{}, nil
	}
	return one, err
}

// SupersededOutlooks lists the finished outlooks whose reservoir has a newer one from the same start.
func (s *Store) SupersededOutlooks(ctx context.Context) (runIDs []string, err error) {
	// Where periods have no calendar, the day is that on which the outlook was made, whatever its stage.
	type start struct {
		reservoir, day string
		stage          int
	}
	taken := map[start]bool{}
	err = eachRow(ctx, s.reader, func(r row) error {
		var from start
		run, err := scanRunAnd(r, &from.reservoir, &from.day)
		if err != nil || run.Summary == nil || run.Summary.Outlook == nil {
			return err
		}
		if from.stage = run.Summary.Outlook.Stage; taken[from] {
			runIDs = append(runIDs, run.ID)
		}
		taken[from] = true
		return nil
	}, `SELECT `+runColumns+`, reservoir_id, day FROM outlooks JOIN runs ON id = run_id
		WHERE (reservoir_id, day) IN (SELECT reservoir_id, day FROM outlooks GROUP BY reservoir_id, day HAVING count(*) > 1)
		ORDER BY created_at DESC, id`)
	return runIDs, err
}
