package jobs

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

// awaitStandstill returns once a count that rises every millisecond has stopped, and fails if it goes on.
func awaitStandstill(t *testing.T, what string, count *atomic.Int64) {
	t.Helper()
	eventually(t, what+" standing still", func() bool {
		before := count.Load()
		time.Sleep(100 * time.Millisecond)
		return count.Load() == before
	})
}

func awaitMovement(t *testing.T, what string, count *atomic.Int64) {
	t.Helper()
	before := count.Load()
	eventually(t, what+" going on", func() bool { return count.Load() > before+1 })
}

func TestAwaitedExtrasGoAheadOfALongSolveAndOfOtherRuns(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		r := newRig(t, open(t), Config{Memory: 100, longestPause: time.Hour})
		r.work()
		long := r.await(r.submit("busy", 90), store.Running).ID
		var older []string
		for range 25 {
			older = append(older, r.submit("fine", 1))
		}
		wanted := r.submit("slow extras", 10)
		r.await(wanted, store.Done)
		large := r.submit("fine", 100)
		r.awaitStep(large, "Waiting for other runs")
		for range 25 {
			r.submit("fine", 1)
		}

		for range 3 {
			check(t, r.HurryExtras(t.Context(), wanted))
		}
		r.awaitExtras(wanted, store.Running)
		awaitStandstill(t, "the long solve", &r.pieces)
		r.proceed <- struct{}{}
		r.awaitExtras(wanted, store.Done)
		awaitMovement(t, "the long solve", &r.pieces)
		if run := r.run(long); run.Status != store.Running || r.runsBegun.Load() != 1+25+1 || r.extrasBegun.Load() != 1 {
			t.Errorf("%d runs and %d extras were begun, and the long solve is %s", r.runsBegun.Load(), r.extrasBegun.Load(), run.Status)
		}

		check(t, r.Cancel(t.Context(), long))
		for _, id := range append(older, large) {
			r.awaitExtras(id, store.Done)
		}
	})
}

func TestAwaitedExtrasThatAreUnderWayAreNotBegunAgain(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), Config{longestPause: time.Hour})
	r.work()
	wanted := r.submit("slow extras", 1)
	eventually(t, "the extras begun", func() bool { return r.extrasBegun.Load() == 1 })
	check(t, r.HurryExtras(t.Context(), wanted))
	eventually(t, "a pause", func() bool { return r.pause.over.Load() != nil })
	r.await(r.submit("busy", 1), store.Running)
	r.proceed <- struct{}{}
	r.awaitExtras(wanted, store.Done)
	awaitMovement(t, "the other run", &r.pieces)
	if begun := r.extrasBegun.Load(); begun != 1 {
		t.Errorf("the extras were begun %d times", begun)
	}
}

func TestAServerWithoutWorkersHurriesAnotherProcess(t *testing.T) {
	url := storetest.NewDatabase(t)
	server, worker := newRig(t, storetest.OpenPostgres(t, url), Config{}), newRig(t, storetest.OpenPostgres(t, url), Config{})
	worker.work()
	server.await(server.submit("busy", 1), store.Running)
	wanted := server.await(server.submit("fine", 1), store.Done).ID
	check(t, server.HurryExtras(t.Context(), wanted))
	server.awaitExtras(wanted, store.Done)
}

func TestAQuestionTakesMemoryAndCoresAheadOfTheQueue(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), Config{Memory: 100, longestPause: time.Hour})
	r.work()
	long := r.await(r.submit("busy", 100), store.Running).ID
	next := r.submit("wait", 100)
	r.awaitStep(next, "Waiting for other runs")

	release, err := r.Reserve(t.Context(), 25)
	check(t, err)
	awaitStandstill(t, "the long solve", &r.pieces)
	release()
	awaitMovement(t, "the long solve", &r.pieces)

	// One that is too large to overdraw is first in line, and lets the solve go on meanwhile.
	reserved := make(chan func())
	go func() {
		release, _ := r.Reserve(t.Context(), 26)
		reserved <- release
	}()
	eventually(t, "two in line", func() bool {
		r.budget.mu.Lock()
		defer r.budget.mu.Unlock()
		return len(r.budget.line) == 2
	})
	awaitMovement(t, "the long solve", &r.pieces)
	check(t, r.Cancel(t.Context(), long))
	release = <-reserved
	if status := r.run(next).Status; status != store.Queued {
		t.Errorf("the next run is %s", status)
	}
	release()
	r.await(next, store.Running)
}

func TestAnAbandonedWaitForMemoryHoldsNobodyUp(t *testing.T) {
	b := &budget{total: 100}
	_, err := b.reserve(t.Context(), 60)
	check(t, err)
	large, small := b.ask(100, true), b.ask(40, false)
	gone, leave := context.WithCancel(t.Context())
	leave()
	if small.isGranted() {
		t.Error("a run went ahead of a question")
	}
	if _, err := b.await(gone, large); err == nil || !small.isGranted() || b.used != 100 {
		t.Errorf("got %v, with %d used", err, b.used)
	}
}

func TestASlowQuestionDoesNotStopTheQueueForLong(t *testing.T) {
	r := newRig(t, storetest.SQLite(t), Config{longestPause: 50 * time.Millisecond})
	r.work()
	release, err := r.Reserve(t.Context(), 1)
	check(t, err)
	defer release()
	r.submit("busy", 1)
	awaitMovement(t, "the solve", &r.pieces)
}

// A pause works only as long as the solver asks the very context that it was given.
func TestTheRealSolverPausesAndCanBeCancelledMeanwhile(t *testing.T) {
	instance := study.Examples()[0].Instance
	instance.Simulation = solver.SimulationSettings{Years: new(100_000_000)}
	checked, err := study.Check(instance)
	check(t, err)
	var (
		p      pause
		pieces atomic.Int64
	)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() {
		_, err := checked.Run(p.during(ctx, nil), study.Options{Only: study.PartChance, Progress: func(study.Progress) { pieces.Add(1) }})
		ended <- err
	}()
	for range 2 {
		awaitMovement(t, "the solver", &pieces)
		resume := p.begin(time.Hour)
		awaitStandstill(t, "the solver", &pieces)
		resume()
	}
	awaitMovement(t, "the solver", &pieces)
	defer p.begin(time.Hour)()
	if cancel(); <-ended == nil {
		t.Error("the solve ran to its end")
	}
}
