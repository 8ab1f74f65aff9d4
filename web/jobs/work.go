package jobs

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"github.com/forebay-hydro/forebay/web/store"
)

// defaultLease is how long a worker on a shared store may be silent before its runs are taken over.
const defaultLease = 20 * time.Second

// Work solves runs until ctx ends. It then puts back those it has begun, and returns.
func (q *Queue) Work(ctx context.Context) {
	// Each step waits out a full disk, so that a server can start on one and still show its runs.
	if q.persist(ctx, "recover interrupted runs", nil, func() error { return q.recover(ctx) }) != nil {
		return
	}
	if q.persist(ctx, "start the workers", nil, func() error { return q.client.Start(ctx) }) != nil {
		return
	}
	for q.store.Shared() && sleep(ctx, q.config.lease/5) {
		if err := q.recover(ctx); err != nil && ctx.Err() == nil {
			q.config.Log.Error("cannot send a heartbeat", "error", err)
		}
	}
	<-q.client.Stopped()
}

// recover frees the runs of workers that have died.
func (q *Queue) recover(ctx context.Context) error {
	if q.store.Shared() {
		freed, err := q.store.Heartbeat(ctx, q.client.ID(), slices.Collect(q.held.all), q.config.lease)
		if freed > 0 {
			q.config.Log.Warn("freed the jobs of a silent worker", "jobs", freed)
		}
		return err
	}
	var crash store.Crash
	if q.config.LastCrash != "" {
		crash = store.Crash{Reason: q.config.LastCrash, Penalty: crashPenalty}
	}
	return q.store.RebuildJobs(ctx, crash, q.enqueue)
}

// do does a job, and tells River whether it needs doing again.
func (q *Queue) do(ctx context.Context, jobID int64, runID string, solve func(context.Context, string) error) error {
	letGo := q.held.add(jobID)
	// River records the outcome a moment later, and until then the job must not look lost.
	defer time.AfterFunc(q.config.lease, letGo)
	err := solve(ctx, runID)
	switch {
	case ctx.Err() != nil:
		return river.JobSnooze(0)
	case errors.Is(err, store.ErrNotFound), errors.Is(err, context.Canceled):
		return nil // the run was cancelled or deleted
	}
	return err
}

// persist repeats a call to the store while the disk is full or the database is away. It tells
// onWait, if there is one, what it is waiting for.
func (q *Queue) persist(ctx context.Context, what string, onWait func(reason string), call func() error) error {
	for tries := 0; ; tries++ {
		err := call()
		switch {
		case err == nil, errors.Is(err, store.ErrNotFound), errors.Is(err, store.ErrBadDocument):
			return err
		case ctx.Err() != nil:
			return ctx.Err()
		case tries%60 == 0:
			q.config.Log.Error("cannot "+what+"; trying again", "error", err)
		}
		if onWait != nil {
			reason := "Waiting for the database"
			if store.IsFull(err) {
				reason = "Waiting for space: the server's disk is full"
			}
			onWait(reason)
		}
		if !sleep(ctx, min(time.Duration(tries+1)*50*time.Millisecond, time.Second)) {
			return ctx.Err()
		}
	}
}

// sleep reports whether the whole time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
