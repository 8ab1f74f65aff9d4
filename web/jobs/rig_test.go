package jobs

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

type opener = func(testing.TB) *store.Store

// rig is a real queue with a solver that does what an instance's name says, and needs as many
// bytes as the reservoir's capacity.
type rig struct {
	*Queue
	t testing.TB
	// Each value sent on proceed lets one "wait" run end.
	proceed chan struct{}
	solving atomic.Int32
	// pieces rises while a "busy" run works.
	pieces, runsBegun, extrasBegun atomic.Int64
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t testing.TB, runs *store.Store, config Config) *rig {
	r := &rig{t: t, proceed: make(chan struct{})}
	config.Log = slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	config.check = func(instance solver.Instance) (task, error) { return riggedTask{r, instance}, nil }
	var err error
	r.Queue, err = Open(t.Context(), runs, config)
	check(t, err)
	return r
}

type riggedTask struct {
	*rig
	instance solver.Instance
}

func (t riggedTask) Estimate() solver.Estimate {
	return solver.Estimate{Bytes: int64(t.instance.Reservoir.Capacity)}
}

func (t riggedTask) Run(ctx context.Context, options study.Options) (*study.Report, error) {
	t.runsBegun.Add(1)
	t.solving.Add(1)
	defer t.solving.Add(-1)
	report := &study.Report{Instance: t.instance}
	switch what, _, _ := strings.Cut(t.instance.Name, ":"); what {
	case "wait":
		options.Progress(study.Progress{Step: "Held up", Fraction: 0.25})
		return report, t.wait(ctx)
	case "piecemeal":
		for _, coming := range []study.Pieces{study.PiecePolicies | study.PieceMap, study.PieceMap} {
			options.Snapshot(study.Snapshot{Report: report, Coming: coming})
			if err := t.wait(ctx); err != nil {
				return nil, err
			}
		}
	case "busy":
		for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
			t.pieces.Add(1)
		}
		return nil, ctx.Err()
	case "fail":
		return nil, errors.New("no water")
	case "panic":
		panic("index out of range")
	case "NaN":
		report.Grid.Step = math.NaN()
	}
	return report, nil
}

func (t riggedTask) Extras(ctx context.Context, _ func(study.Progress)) (*study.Extras, error) {
	t.extrasBegun.Add(1)
	extras := &study.Extras{Frontier: []study.FrontierPoint{{Probability: 0.5}}}
	switch t.instance.Name {
	case "slow extras":
		return extras, t.wait(ctx)
	case "failing extras":
		return nil, errors.New("no curve")
	}
	return extras, nil
}

func (r *rig) wait(ctx context.Context) error {
	select {
	case <-r.proceed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// work starts the workers, and returns what shuts them down cleanly.
func (r *rig) work() (stop func()) {
	ctx, cancel := context.WithCancel(r.t.Context())
	var working sync.WaitGroup
	working.Go(func() { r.Work(ctx) })
	stop = func() { cancel(); working.Wait() }
	r.t.Cleanup(stop)
	return stop
}

func (r *rig) submit(name string, bytes float64) string {
	r.t.Helper()
	id, err := r.Submit(r.t.Context(), solver.Instance{Name: name, Reservoir: solver.Reservoir{Capacity: bytes}})
	check(r.t, err)
	return id
}

func (r *rig) run(id string) store.Run {
	r.t.Helper()
	run, err := r.store.Run(r.t.Context(), id)
	check(r.t, err)
	return r.WithProgress(run)
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never saw: " + what)
		}
	}
}

func (r *rig) await(id string, status store.Status) store.Run {
	r.t.Helper()
	eventually(r.t, "a run that is "+string(status), func() bool { return r.run(id).Status == status })
	return r.run(id)
}

func (r *rig) awaitStep(id, step string) {
	r.t.Helper()
	eventually(r.t, "the step "+step, func() bool { return strings.HasPrefix(r.run(id).Step, step) })
}

// abandon leaves a run and its job as a killed worker does.
func (r *rig) abandon(id string, attempts int) {
	r.t.Helper()
	for range attempts {
		check(r.t, r.store.Start(r.t.Context(), store.PhaseReport, id))
	}
	owner := ""
	if r.store.Shared() {
		owner = ", attempted_by = '{dead}'"
	}
	_, err := r.store.DB().ExecContext(r.t.Context(), `UPDATE river_job SET state = 'running', attempt = 1`+owner)
	check(r.t, err)
}
