package jobs

import (
	"context"
	"crypto/rand"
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
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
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
	config.prepare = r.prepare
	var err error
	r.Queue, err = Open(t.Context(), runs, config)
	check(t, err)
	return r
}

func (r *rig) prepare(instance solver.Instance) (task, error) {
	return task{
		bytes: int64(instance.Reservoir.Capacity),
		solve: func(ctx context.Context, progress func(string, float64)) (*study.Report, error) {
			r.solving.Add(1)
			defer r.solving.Add(-1)
			report := &study.Report{Instance: instance}
			switch what, _, _ := strings.Cut(instance.Name, ":"); what {
			case "wait":
				progress("Waiting", 0.25)
				select {
				case <-r.proceed:
				case <-ctx.Done():
					return nil, ctx.Err()
				}
			case "fail":
				return nil, errors.New("no water")
			case "panic":
				panic("index out of range")
			case "NaN":
				report.Grid.Step = math.NaN()
			}
			return report, nil
		},
	}, nil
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
		check(r.t, r.store.StartRun(r.t.Context(), id))
	}
	owner := ""
	if r.store.Shared() {
		owner = ", attempted_by = '{dead}'"
	}
	_, err := r.store.DB().ExecContext(r.t.Context(), `UPDATE river_job SET state = 'running', attempt = 1`+owner)
	check(r.t, err)
}

func TestEveryRunEndsWithAResultOrAReason(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		r := newRig(t, open(t), Config{Memory: 100})
		r.work()
		for name, reason := range map[string]string{"fail": "no water", "panic": "index out of range", "NaN": "NaN"} {
			if run := r.await(r.submit(name, 1), store.Failed); !strings.Contains(run.Failure, reason) {
				t.Errorf("%s failed with %q", name, run.Failure)
			}
		}
		if run := r.await(r.submit("too large for this worker", 101), store.Failed); !strings.Contains(run.Failure, "--memory") {
			t.Errorf("failed with %q", run.Failure)
		}
		id := r.await(r.submit("fine", 1), store.Done).ID
		if report, err := r.store.Report(t.Context(), id); err != nil || report.Instance.Name != "fine" {
			t.Errorf("got %+v, %v", report, err)
		}
	})
}

func TestCancellingAndDeletingStopTheSolver(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		r := newRig(t, open(t), Config{Solves: 1})
		r.work()
		first := r.submit("wait", 1)
		r.awaitStep(first, "Waiting")
		queued, third := r.submit("wait", 1), r.submit("wait", 1)
		check(t, r.Cancel(t.Context(), queued))
		check(t, r.Cancel(t.Context(), first))
		r.await(third, store.Running)
		check(t, r.Delete(t.Context(), third))
		last := r.await(r.submit("fine", 1), store.Done).ID
		check(t, r.Cancel(t.Context(), last))
		if a, b, c := r.run(first).Status, r.run(queued).Status, r.run(last).Status; a != store.Cancelled || b != store.Cancelled || c != store.Done {
			t.Errorf("the runs are %s, %s and %s", a, b, c)
		}
		if err := r.Cancel(t.Context(), third); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("cancelling a deleted run: %v", err)
		}
	})
}

func TestACleanShutdownCostsARunNothing(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		runs := open(t)
		before := newRig(t, runs, Config{})
		stop := before.work()
		id := before.submit("wait", 1)
		before.awaitStep(id, "Waiting")
		stop()
		if run := before.run(id); run.Status != store.Queued || run.Attempts != 0 {
			t.Errorf("left as %+v", run)
		}
		after := newRig(t, runs, Config{})
		after.work()
		after.await(id, store.Running)
		after.proceed <- struct{}{}
		after.await(id, store.Done)
	})
}

func TestAKilledWorkersRunIsTakenOverUnlessItKeepsDying(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		r := newRig(t, open(t), Config{})
		fetchedOnly, unlucky, deadly := r.submit("fine", 1), r.submit("fine", 1), r.submit("fine", 1)
		r.abandon(unlucky, maxAttempts-1)
		r.abandon(deadly, maxAttempts)
		r.work()
		r.await(fetchedOnly, store.Done)
		r.await(unlucky, store.Done)
		if run := r.await(deadly, store.Failed); !strings.Contains(run.Failure, "killed 10 times") {
			t.Errorf("failed with %q", run.Failure)
		}
	})
}

func TestThreeCrashesFailARunWithTheRuntimesWords(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), Config{LastCrash: "fatal error: out of memory"})
	id := r.submit("fine", 1)
	for range 2 {
		r.abandon(id, 1)
		check(t, r.recover(t.Context()))
	}
	if attempts := r.run(id).Attempts; attempts >= maxAttempts {
		t.Fatalf("two crashes count as %d attempts", attempts)
	}
	r.abandon(id, 1)
	r.work()
	if run := r.await(id, store.Failed); !strings.Contains(run.Failure, "fatal error: out of memory") {
		t.Errorf("failed with %q", run.Failure)
	}
}

func TestSolvesShareTheMemoryBudget(t *testing.T) {
	for name, c := range map[string]struct{ bytes, attempts int }{"large": {60, 0}, "suspect": {1, suspectAttempts}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, storetest.SQLite(t), Config{Memory: 100})
			first := r.submit("wait", float64(c.bytes))
			r.abandon(first, c.attempts)
			r.work()
			r.awaitStep(first, "Waiting")
			r.await(first, store.Running)
			second := r.submit("fine", 60)
			r.awaitStep(second, "Waiting for other runs")
			time.Sleep(20 * time.Millisecond)
			if status := r.run(second).Status; status != store.Queued {
				t.Errorf("the second run is %s", status)
			}
			r.proceed <- struct{}{}
			r.await(second, store.Done)
		})
	}
}

func TestAFullQueueRefusesRunsAndWholeSweeps(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		r := newRig(t, open(t), Config{MaxQueued: 2})
		first := r.submit("fine", 1)
		_, sweepErr := r.SubmitSweep(t.Context(), solver.Instance{}, sweep.Grid{{Field: "reservoir.initial", To: 1, Count: 2}})
		r.submit("fine", 1)
		_, runErr := r.Submit(t.Context(), solver.Instance{})
		if !errors.Is(sweepErr, QueueFullError{1, 2}) || !errors.Is(runErr, QueueFullError{2, 2}) {
			t.Errorf("got %v and %v", sweepErr, runErr)
		}
		check(t, r.Cancel(t.Context(), first))
		r.submit("fine", 1)
	})
}

func TestASingleRunGoesBeforeTheRestOfASweep(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		r := newRig(t, open(t), Config{Solves: 1})
		r.work()
		id, err := r.SubmitSweep(t.Context(), solver.Instance{Name: "wait"}, sweep.Grid{{Field: "reservoir.initial", To: 4, Count: 5}})
		check(t, err)
		eventually(t, "a run of the sweep", func() bool { return r.solving.Load() == 1 })
		single := r.submit("fine", 1)
		r.proceed <- struct{}{}
		r.await(single, store.Done)
		eventually(t, "another run of the sweep", func() bool { return r.solving.Load() == 1 })
		check(t, r.CancelSweep(t.Context(), id))
		eventually(t, "the solver stopping", func() bool { return r.solving.Load() == 0 })
		runs, err := r.store.SweepRuns(t.Context(), id)
		check(t, err)
		count := map[store.Status]int{}
		for _, run := range runs {
			count[run.Status]++
		}
		if count[store.Done] != 1 || count[store.Cancelled] != 4 {
			t.Errorf("the sweep's runs are %v", count)
		}
		check(t, r.DeleteSweep(t.Context(), id))
		if _, err := r.store.Instance(t.Context(), runs[0].ID); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("a run outlived its sweep: %v", err)
		}
	})
}

func TestWorkGoesOnWhenAFullDiskHasSpaceAgain(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), Config{})
	r.work()
	stored := r.await(r.submit("fine", 1), store.Done).ID
	// Random text does not compress, so its report needs new pages.
	var bulk strings.Builder
	for range 5000 {
		bulk.WriteString(rand.Text())
	}
	large := solver.Instance{Name: "wait", Description: bulk.String()}
	id, err := r.Submit(t.Context(), large)
	check(t, err)
	r.await(id, store.Running)

	storetest.FillDisk(t, r.store)
	if _, err := r.Submit(t.Context(), large); !store.IsFull(err) {
		t.Errorf("submitting to a full disk: %v", err)
	}
	r.proceed <- struct{}{}
	r.awaitStep(id, "Waiting for space")
	_, err = r.store.Report(t.Context(), stored)
	check(t, err)

	storetest.FreeDisk(t, r.store)
	r.await(id, store.Done)
	r.await(r.submit("fine", 1), store.Done)
}

func TestProcessesThatShareADatabase(t *testing.T) {
	url := storetest.NewDatabase(t)
	const lease = time.Second
	rigs := make([]*rig, 3)
	var starting sync.WaitGroup
	for i := range rigs { // all migrate the empty database at once
		starting.Go(func() { rigs[i] = newRig(t, storetest.OpenPostgres(t, url), Config{Solves: 1, lease: lease}) })
	}
	if starting.Wait(); t.Failed() {
		return
	}
	server, a, b := rigs[0], rigs[1], rigs[2]
	a.work()
	b.work()

	ids := []string{server.submit("wait", 1), server.submit("wait", 1)}
	eventually(t, "a run on each worker", func() bool { return a.solving.Load() == 1 && b.solving.Load() == 1 })
	server.awaitStep(ids[0], "Waiting")
	check(t, server.Cancel(t.Context(), ids[0]))
	eventually(t, "one worker stopping", func() bool { return a.solving.Load()+b.solving.Load() == 1 })

	time.Sleep(2 * lease)
	if run := server.run(ids[1]); run.Status != store.Running || run.Attempts != 1 {
		t.Errorf("a live worker's run was taken from it: %+v", run)
	}
}

// BenchmarkStart measures from Submit until the solver is called, on an idle queue.
func BenchmarkStart(b *testing.B) {
	r := newRig(b, storetest.SQLite(b), Config{})
	r.work()
	r.await(r.submit("fine", 1), store.Done)
	for b.Loop() {
		id := r.submit("wait", 1)
		r.proceed <- struct{}{}
		b.StopTimer()
		r.await(id, store.Done)
		time.Sleep(20 * time.Millisecond)
		b.StartTimer()
	}
}
