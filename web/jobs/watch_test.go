package jobs

import (
	"errors"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestAWatcherSeesEachSnapshotAndThenTheEnd(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open opener) {
		worker := newRig(t, open(t), Config{})
		server := worker
		if worker.store.Shared() {
			server = newRig(t, worker.store, Config{}) // it knows only what is in the store
		}
		worker.work()
		id := server.submit("piecemeal", 1)
		watch := func(wanted func(Sighting) bool) Sighting {
			began := time.Now()
			seen, err := server.Watch(t.Context(), id, time.Minute, wanted)
			if err != nil || time.Since(began) >= time.Minute {
				t.Fatalf("the watcher was not woken: %+v, %v", seen, err)
			}
			return seen
		}
		for _, coming := range []study.Pieces{study.PiecePolicies | study.PieceMap, study.PieceMap} {
			seen := watch(func(s Sighting) bool { return s.Snapshot != nil && s.Snapshot.Coming == coming })
			if seen.Status != store.Running || seen.Snapshot.Report.Instance.Name != "piecemeal" {
				t.Errorf("got %+v", seen)
			}
			worker.proceed <- struct{}{}
		}
		seen := watch(func(s Sighting) bool { return s.Status == store.Done })
		if _, err := server.store.SnapshotLacks(t.Context(), id); seen.Snapshot != nil || !errors.Is(err, store.ErrNotFound) {
			t.Errorf("a snapshot outlasts its run: %v", err)
		}
	})
}
