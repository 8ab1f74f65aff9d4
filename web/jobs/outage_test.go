//go:build long

package jobs

import (
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/web/internal/faulty"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestAnOutageLongerThanTheLeaseCostsALiveWorkerNothing(t *testing.T) {
	const lease = 3 * time.Second
	for name, fail := range map[string]func(*faulty.Link){"stopped": (*faulty.Link).Cut, "frozen": (*faulty.Link).Freeze} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := storetest.NewDatabase(t)
			server := newRig(t, storetest.OpenPostgres(t, url), Config{})
			links := []*faulty.Link{faulty.NewLink(t, url), faulty.NewLink(t, url)}
			busy := newRig(t, storetest.OpenPostgres(t, links[0].URL), Config{lease: lease})
			other := newRig(t, storetest.OpenPostgres(t, links[1].URL), Config{lease: lease})
			stopBusy := busy.work()
			id := server.await(server.submit("wait", 1), store.Running).ID
			other.work()
			beats := func(r *rig) (last int64) {
				check(t, server.store.DB().QueryRowContext(t.Context(), `SELECT coalesce(max(seen_at), 0) FROM workers WHERE id = $1`, r.client.ID()).Scan(&last))
				return last
			}
			awaitBeat := func(r *rig) {
				before := beats(r)
				eventually(t, "a heartbeat", func() bool { return beats(r) > before })
			}
			awaitBeat(other)

			fail(links[0])
			fail(links[1])
			time.Sleep(lease * 11 / 10)
			links[1].Mend() // the idle worker is the first to get through
			awaitBeat(other)
			awaitBeat(other)
			links[0].Mend()
			awaitBeat(busy)
			busy.proceed <- struct{}{}
			server.await(id, store.Done)
			var attempts int
			check(t, server.store.DB().QueryRowContext(t.Context(), `SELECT attempt FROM river_job WHERE kind = 'solve'`).Scan(&attempts))
			if begun := busy.runsBegun.Load() + other.runsBegun.Load(); begun != 1 || attempts != 1 {
				t.Errorf("the run was begun %d times, and handed out %d times", begun, attempts)
			}

			// A worker that falls silent alone is still given up.
			stopBusy()
			eventually(t, "the silent worker given up", func() bool { return beats(busy) == 0 })
		})
	}
}
