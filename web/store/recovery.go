package store

import (
	"context"
	"database/sql"
	"time"
)

// River rescues a dead worker's job only after the job's own time limit, which a long solve cannot
// have. So the statements here reach into its table.

// Crash describes how the last process on a store ended. The zero value blames no run.
type Crash struct {
	Reason string
	// Penalty is added to the attempts of each run that was being solved.
	Penalty int
}

// RebuildJobs replaces all jobs with one for each run that is waiting or was interrupted. No
// worker may be at work.
func (s *Store) RebuildJobs(ctx context.Context, crash Crash, enqueue Enqueue) error {
	return s.transact(ctx, func(tx *sql.Tx) error { return rebuildJobs(ctx, tx, crash, enqueue) })
}

func rebuildJobs(ctx context.Context, tx *sql.Tx, crash Crash, enqueue Enqueue) error {
	for _, column := range []string{string(PhaseReport), string(PhaseExtras)} {
		_, err := tx.ExecContext(ctx, `UPDATE runs SET `+column+` = 'queued', step = '', fraction = 0, attempts = attempts + $1,
			failure = coalesce(nullif($2, ''), failure) WHERE `+column+` = 'running'`, crash.Penalty, storable(crash.Reason))
		if err != nil {
			return err
		}
	}
	if _, err := tx.ExecContext(ctx, `DELETE FROM river_job`); err != nil {
		return err
	}
	waiting, err := queryAll(ctx, tx, scanRun, `SELECT `+runColumns+` FROM runs WHERE 'queued' IN (status, extras_status) ORDER BY created_at, sweep_index`)
	if err != nil || len(waiting) == 0 {
		return err
	}
	return enqueue(ctx, tx, waiting)
}

// The database's clock is the only one that all machines share.
const postgresNow = `(extract(epoch FROM clock_timestamp()) * 1000000)::bigint`

// Heartbeat records that a worker on a shared store is alive. It then frees the jobs of workers
// that have been silent for longer than lease, and returns how many. It also frees those that were
// handed to this worker and that it does not hold, as when a connection broke before the answer came.
func (s *Store) Heartbeat(ctx context.Context, workerID string, held []int64, lease time.Duration) (int64, error) {
	_, err := s.writer.ExecContext(ctx, `INSERT INTO workers (id, seen_at) VALUES ($1, `+postgresNow+`)
		ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at`, workerID)
	if err != nil {
		return 0, err
	}
	if _, err := s.writer.ExecContext(ctx, `DELETE FROM workers WHERE seen_at < `+postgresNow+` - $1`, lease.Microseconds()); err != nil {
		return 0, err
	}
	const owner = `attempted_by[array_upper(attempted_by, 1)]`
	freed, err := s.writer.ExecContext(ctx, `UPDATE river_job SET state = 'available' WHERE state = 'running'
		AND (`+owner+` NOT IN (SELECT id FROM workers)
			OR `+owner+` = $1 AND id <> ALL (coalesce($2::bigint[], '{}')) AND attempted_at < now() - make_interval(secs => $3))`,
		workerID, held, lease.Seconds())
	if err != nil {
		return 0, err
	}
	return freed.RowsAffected()
}
