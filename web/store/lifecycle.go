package store

import (
	"context"
	"database/sql"
	"encoding/json"

	"github.com/forebay-hydro/forebay/solver/study"
)

// The methods of this file return ErrNotFound when the run has ended or been deleted, which tells
// a worker to stop.

const whilePending = ` WHERE id = $1 AND status IN ('queued', 'running')`

// StartRun marks a run as running and counts the attempt.
func (s *Store) StartRun(ctx context.Context, id string) error {
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET status = 'running', attempts = attempts + 1, step = '', fraction = 0`+whilePending, id))
}

// SaveProgress records how far a run has got.
func (s *Store) SaveProgress(ctx context.Context, id, step string, fraction float64) error {
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET step = $2, fraction = $3`+whilePending, id, step, fraction))
}

// PutBackRun undoes StartRun for a worker that is shutting down.
func (s *Store) PutBackRun(ctx context.Context, id string) error {
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET status = 'queued', attempts = attempts - 1, step = '', fraction = 0`+whilePending, id))
}

// FinishRun stores the report and marks the run as done, together.
func (s *Store) FinishRun(ctx context.Context, id string, report *study.Report) error {
	packed, err := pack(report)
	if err != nil {
		return err
	}
	summary, err := json.Marshal(summarise(report))
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		err := changed(tx.ExecContext(ctx, `UPDATE runs SET status = 'done', failure = '', attempts = 0, step = '', fraction = 1, summary = $2, finished_at = $3`+whilePending,
			id, string(summary), now()))
		if err != nil {
			return err
		}
		return insertDocument(ctx, tx, id, KindReport, packed)
	})
}

// FailRun ends a run with the reason.
func (s *Store) FailRun(ctx context.Context, id, reason string) error {
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET status = 'failed', failure = $2, finished_at = $3`+whilePending, id, storable(reason), now()))
}

// CancelRun ends a run at a user's request.
func (s *Store) CancelRun(ctx context.Context, id string) error {
	return changed(s.writer.ExecContext(ctx, `UPDATE runs SET status = 'cancelled', failure = '', finished_at = $2`+whilePending, storable(id), now()))
}
