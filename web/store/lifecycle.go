package store

import (
	"context"
	"database/sql"
	"encoding/json"

	"github.com/forebay-hydro/forebay/solver/study"
)

// The methods of this file return ErrNotFound when the work has ended or the run has been deleted,
// which tells a worker to stop.

// Phase is one of the two pieces of work on a run. Its value is the column that holds its status.
type Phase string

// A run's extras are computed after its report.
const (
	PhaseReport Phase = "status"
	PhaseExtras Phase = "extras_status"
)

// Of returns the status of this phase of a run.
func (p Phase) Of(run Run) Status {
	if p == PhaseExtras {
		return run.Extras
	}
	return run.Status
}

// move returns the statement that gives a pending phase of run $1 a status, and makes further changes.
func (p Phase) move(to Status, changes string) string {
	return `UPDATE runs SET ` + string(p) + ` = '` + string(to) + `', ` + changes + ` WHERE id = $1 AND ` + string(p) + ` IN ('queued', 'running')`
}

// Start marks a phase as running and counts the attempt.
func (s *Store) Start(ctx context.Context, phase Phase, id string) error {
	return change(ctx, s.transact, phase.move(Running, `attempts = attempts + 1, step = '', fraction = 0`), id)
}

// PutBack undoes Start for a worker that stops of its own accord.
func (s *Store) PutBack(ctx context.Context, phase Phase, id string) error {
	return change(ctx, s.transact, phase.move(Queued, `attempts = attempts - 1, step = '', fraction = 0`), id)
}

// Fail ends a phase with the reason.
func (s *Store) Fail(ctx context.Context, phase Phase, id, reason string) error {
	return s.transact(ctx, ending(ctx, phase.move(Failed, `failure = $2, finished_at = coalesce(nullif(finished_at, 0), $3)`), id, storable(reason), now()))
}

// SaveProgress records how far a run's report has got.
func (s *Store) SaveProgress(ctx context.Context, id, step string, fraction float64) error {
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET step = $2, fraction = $3 WHERE id = $1 AND status IN ('queued', 'running')`, id, step, fraction))
}

// CancelRun ends a run at a user's request.
func (s *Store) CancelRun(ctx context.Context, id string) error {
	return s.insist(ctx, ending(ctx, PhaseReport.move(Cancelled, `failure = '', finished_at = $2`), storable(id), now()))
}

// FinishRun stores the report and marks the run as done, together. If enqueue is not nil, it
// queues the run's extras too.
func (s *Store) FinishRun(ctx context.Context, id string, report *study.Report, enqueue Enqueue) error {
	packed, err := pack(report)
	if err != nil {
		return err
	}
	summary, err := json.Marshal(summarise(report))
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		err := ending(ctx, PhaseReport.move(Done, `failure = '', attempts = 0, step = '', fraction = 0, summary = $2, finished_at = $3`),
			id, string(summary), now())(tx)
		if err != nil {
			return err
		}
		if err := insertDocument(ctx, tx, id, KindReport, packed); err != nil || enqueue == nil {
			return err
		}
		return queueExtras(ctx, tx, id, enqueue)
	})
}

// QueueExtras asks for the extras of a finished run that has not asked for them yet.
func (s *Store) QueueExtras(ctx context.Context, id string, enqueue Enqueue) error {
	return s.transact(ctx, func(tx *sql.Tx) error { return queueExtras(ctx, tx, id, enqueue) })
}

func queueExtras(ctx context.Context, tx *sql.Tx, id string, enqueue Enqueue) error {
	err := changed(tx.ExecContext(ctx, `UPDATE runs SET extras_status = 'queued' WHERE id = $1 AND status = 'done' AND extras_status = ''`, id))
	if err != nil {
		return err
	}
	return enqueue(ctx, tx, []Run{{ID: id, Status: Done, Extras: Queued}})
}

// FinishExtras stores a run's extras beside its report.
func (s *Store) FinishExtras(ctx context.Context, id string, extras *study.Extras) error {
	packed, err := pack(extras)
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		if err := changed(tx.ExecContext(ctx, PhaseExtras.move(Done, `failure = '', attempts = 0`), id)); err != nil {
			return err
		}
		return insertDocument(ctx, tx, id, KindExtras, packed)
	})
}
