package jobs

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestSweepsPostedAtOnceKeepWithinTheLimit(t *testing.T) {
	const limit = 150
	race := func(t *testing.T, a, b *store.Store) {
		grid := sweep.Grid{{Field: "reservoir.initial", To: 1, Count: limit}}
		// Each waits a while between its count and its commit, for the other to count too.
		var posting sync.WaitGroup
		counted, errs := make(chan struct{}), make([]error, 2)
		for i, r := range []*rig{newRig(t, a, Config{MaxQueued: limit}), newRig(t, b, Config{MaxQueued: limit})} {
			posting.Go(func() {
				_, errs[i] = r.store.CreateSweep(t.Context(), "", grid, make([]solver.Instance, limit), func(ctx context.Context, tx *sql.Tx, runs []store.Run) error {
					err := r.admit(ctx, tx, runs)
					select {
					case counted <- struct{}{}:
					case <-counted:
					case <-time.After(300 * time.Millisecond):
					}
					return err
				})
			})
		}
		posting.Wait()
		sweeps, err := a.Sweeps(t.Context())
		check(t, err)
		if err := errors.Join(errs...); len(sweeps) != 1 || !errors.Is(err, QueueFullError{limit, limit}) {
			t.Errorf("%d sweeps were taken: %v", len(sweeps), err)
		}
	}
	t.Run("SQLite", func(t *testing.T) {
		s := storetest.SQLite(t)
		race(t, s, s)
	})
	t.Run("two processes on PostgreSQL", func(t *testing.T) {
		url := storetest.NewDatabase(t)
		race(t, storetest.OpenPostgres(t, url), storetest.OpenPostgres(t, url))
	})
}
