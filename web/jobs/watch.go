package jobs

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web/store"
)

// news wakes all who wait whenever this process has moved a run on.
type news struct {
	mu   sync.Mutex
	next chan struct{}
}

// upcoming is closed by the next announcement.
func (n *news) upcoming() <-chan struct{} {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.next == nil {
		n.next = make(chan struct{})
	}
	return n.next
}

func (n *news) announce() {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.next != nil {
		close(n.next)
		n.next = nil
	}
}

// Sighting is a run as it stands. Snapshot is nil unless the run is pending and has a first answer.
type Sighting struct {
	store.Run
	Snapshot *study.Snapshot
}

// Watch returns a run as soon as it is wanted, or as it stands when patience has run out.
func (q *Queue) Watch(ctx context.Context, id string, patience time.Duration, wanted func(Sighting) bool) (Sighting, error) {
	for deadline := time.Now().Add(patience); ; {
		moved := q.news.upcoming()
		seen, err := q.sight(ctx, id)
		wait := time.Until(deadline)
		if err != nil || wanted(seen) || wait <= 0 {
			return seen, err
		}
		if q.store.Shared() {
			// Other processes are not heard. Looking this often adds a twentieth to the time a run has taken.
			wait = min(wait, max(time.Since(seen.Created)/20, 10*time.Millisecond), 250*time.Millisecond)
		}
		select {
		case <-moved:
		case <-time.After(wait):
		case <-ctx.Done():
			return seen, ctx.Err()
		}
	}
}

type snapshotKey struct {
	runID  string
	coming study.Pieces
}

func (q *Queue) sight(ctx context.Context, id string) (Sighting, error) {
	// A snapshot goes only after its run has ended, so it is looked for first.
	var snapshot *study.Snapshot
	for active := range q.active.all {
		if active.id == id && snapshot == nil {
			snapshot = active.snapshot.Load()
		}
	}
	run, err := q.store.Run(ctx, id)
	if err != nil || !run.Status.Pending() {
		return Sighting{Run: run}, err
	}
	if snapshot == nil && q.store.Shared() {
		if snapshot, err = q.storedSnapshot(ctx, id); errors.Is(err, store.ErrNotFound) {
			err = nil
		}
	}
	return Sighting{q.WithProgress(run), snapshot}, err
}

func (q *Queue) storedSnapshot(ctx context.Context, id string) (*study.Snapshot, error) {
	coming, err := q.store.SnapshotLacks(ctx, id)
	if err != nil {
		return nil, err
	}
	return q.snapshots.Get(snapshotKey{id, coming}, func() (*study.Snapshot, error) {
		return q.store.Snapshot(context.WithoutCancel(ctx), id, coming)
	})
}

// show offers a run's latest snapshot to its pages.
func (q *Queue) show(active *activeRun, snapshot study.Snapshot) {
	active.snapshot.Store(&snapshot)
	active.news.announce()
	q.news.announce()
}

// publish shows other processes how far a run has got, and stops it if one of them has cancelled it.
func (q *Queue) publish(ctx context.Context, active *activeRun) {
	var saved *study.Snapshot
	for {
		moved := active.news.upcoming()
		// Few of a sweep's runs are watched, and a whole snapshot would only delay the report.
		if latest := active.snapshot.Load(); latest != saved && latest.Coming != 0 && active.sweepID == "" {
			if q.store.SaveSnapshot(ctx, active.id, *latest) == nil {
				saved = latest
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-moved:
		case <-time.After(500 * time.Millisecond):
			step, fraction := active.progress()
			if errors.Is(q.store.SaveProgress(ctx, active.id, step, fraction), store.ErrNotFound) {
				active.stop()
			}
		}
	}
}
