package jobs

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

const (
	// A kill from outside says little about the run, so it takes ten to give up on one.
	maxAttempts = 10
	// A crash from inside says more: with this penalty, three are enough.
	crashPenalty = 3
	// After this many attempts a run is solved alone, so that it takes no other run down with it.
	suspectAttempts = 2
)

// task is a checked instance, ready to be solved.
type task struct {
	bytes int64
	solve func(ctx context.Context, progress func(step string, fraction float64)) (*study.Report, error)
}

func prepareStudy(instance solver.Instance) (task, error) {
	checked, err := study.Check(instance)
	if err != nil {
		return task{}, err
	}
	return task{
		bytes: checked.Estimate().Bytes,
		solve: func(ctx context.Context, progress func(string, float64)) (*study.Report, error) {
			return checked.Run(ctx, study.Options{Progress: func(p study.Progress) { progress(p.Step, p.Fraction) }})
		},
	}, nil
}

// solve takes a run to its end, unless it is stopped. Doing so twice is harmless.
func (q *Queue) solve(ctx context.Context, id string) error {
	var run store.Run
	err := q.persist(ctx, "read a run", nil, func() (err error) {
		run, err = q.store.Run(ctx, id)
		return err
	})
	if err != nil || !run.Status.Pending() {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	active := &activeRun{id: id, sweepID: run.SweepID, stop: stop}
	defer q.active.add(active)()
	if q.store.Shared() {
		go q.publish(ctx, active)
	}

	if run.Attempts > 0 {
		q.config.Log.Warn("resuming an interrupted run", "run", id)
	}
	began := time.Now()
	switch err = q.attempt(ctx, run, active); {
	case err == nil:
		q.config.Log.Info("run done", "run", id, "seconds", time.Since(began).Round(time.Millisecond).Seconds())
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, store.ErrNotFound):
		return err
	}
	q.config.Log.Error("run failed", "run", id, "error", err)
	return q.persist(ctx, "mark a run as failed", nil, func() error { return q.store.FailRun(ctx, id, err.Error()) })
}

func (q *Queue) attempt(ctx context.Context, run store.Run, active *activeRun) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			q.config.Log.Error("the solver panicked", "run", run.ID, "stack", string(debug.Stack()))
			err = fmt.Errorf("The solver met a fault of its own: %v", cause)
		}
	}()
	if run.Attempts >= maxAttempts {
		return keepsCrashing(run)
	}
	waiting := func(reason string) {
		_, fraction := active.progress()
		active.report(reason, fraction)
	}
	var instance solver.Instance
	err = q.persist(ctx, "read an instance", waiting, func() (err error) {
		instance, err = q.store.Instance(ctx, run.ID)
		return err
	})
	if err != nil {
		return err
	}
	task, err := q.config.prepare(instance)
	if err != nil {
		return err
	}
	if run.Attempts >= suspectAttempts {
		task.bytes = max(task.bytes, q.budget.total)
	}
	waiting("Waiting for other runs to free memory")
	release, err := q.budget.reserve(ctx, task.bytes)
	if err != nil {
		return err
	}
	defer release()

	waiting("")
	if err := q.persist(ctx, "start a run", waiting, func() error { return q.store.StartRun(ctx, run.ID) }); err != nil {
		return err
	}
	report, err := task.solve(ctx, active.report)
	if err == nil {
		err = q.persist(ctx, "save a report", waiting, func() error { return q.store.FinishRun(ctx, run.ID, report) })
	}
	if err != nil && ctx.Err() != nil {
		// If this fails, the run is recovered as after a kill. A cancelled run stays cancelled.
		brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		_ = q.store.PutBackRun(brief, run.ID)
	}
	return err
}

func keepsCrashing(run store.Run) error {
	if run.Failure != "" {
		return fmt.Errorf("Forebay kept crashing while it solved this run, and gave up. The last crash was: %s", run.Failure)
	}
	return fmt.Errorf("Forebay was killed %d times while it solved this run, and gave up. The machine most likely ran out of memory: try a larger step.", run.Attempts)
}
