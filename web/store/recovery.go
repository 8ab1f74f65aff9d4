package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"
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

// contact is the stretch of the database's clock over which this process's heartbeats have come
// without a gap.
type contact struct {
	mu          sync.Mutex
	since, last int64
}

// extend adds a heartbeat, and returns the stretch's length.
func (c *contact) extend(at int64, longestGap time.Duration) time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	if at-c.last > longestGap.Microseconds() {
		c.since = at
	}
	c.last = at
	return time.Duration(at-c.since) * time.Microsecond
}

// Heartbeat records that a worker on a shared store is alive. It then frees the jobs of workers
// that have been silent for longer than lease, and returns how many. It also frees those that were
// handed to this worker and that it does not hold, as when a connection broke before the answer came.
//
// While the database is away every worker is silent. So a worker judges others only once its own
// heartbeats, which must come several times a lease, have arrived for a whole one.
func (s *Store) Heartbeat(ctx context.Context, workerID string, held []int64, lease time.Duration) (int64, error) {
	if !s.Shared() {
		return 0, errors.New("only a PostgreSQL store takes heartbeats")
	}
	// A connection may go dead without an error.
	ctx, cancel := context.WithTimeout(ctx, max(lease/4, time.Second))
	defer cancel()
	var at int64
	err := s.watch.QueryRow(ctx, `INSERT INTO workers (id, seen_at) VALUES ($1, `+postgresNow+`)
		ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at RETURNING seen_at`, workerID).Scan(&at)
	if err != nil {
		return 0, err
	}
	if s.contact.extend(at, lease/2) >= lease {
		if _, err := s.watch.Exec(ctx, `DELETE FROM workers WHERE seen_at < $1`, at-lease.Microseconds()); err != nil {
			return 0, err
		}
	}
	const owner = `attempted_by[array_upper(attempted_by, 1)]`
	freed, err := s.watch.Exec(ctx, `UPDATE river_job SET state = 'available' WHERE state = 'running'
		AND (`+owner+` NOT IN (SELECT id FROM workers)
			OR `+owner+` = $1 AND id <> ALL (coalesce($2::bigint[], '{}')) AND attempted_at < to_timestamp($3::bigint / 1e6))`,
		workerID, held, at-lease.Microseconds())
	return freed.RowsAffected(), err
}
