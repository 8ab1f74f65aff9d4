package store_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/faulty"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

func TestABackupToASmallDiskIsWholeOrAbsent(t *testing.T) {
	if testing.Short() {
		t.Skip("writes ten backups")
	}
	faulty.WithOwnMounts(t, func() {
		storetest.Each(t, func(t *testing.T, open opener) {
			s := open(t)
			for range 10 {
				finished(t, s, 300_000)
			}
			size, want := int64(len(backedUp(t, s))), contents(t, s.DB())
			// The last that fails has room for the database, but not for its seal.
			for room, fits := range map[int64]bool{4096: false, size / 2: false, size / 4096 * 4096: false, size * 13 / 10: true} {
				disk := faulty.Disk(t, room)
				file := filepath.Join(disk, "backup.db")
				err := s.BackUp(t.Context(), file)
				left, _ := os.ReadDir(disk)
				if fits && (err != nil || len(left) != 1 || !slices.Equal(contentsOfFile(t, file), want)) || !fits && (!store.IsFull(err) || len(left) > 0) {
					t.Errorf("with %d bytes free for %d: %v, and %v", room, size, err, left)
				}
			}
		})
	})
}

// fillWithRuns adds ever smaller runs until none fits, and returns their ids.
func fillWithRuns(t *testing.T, s *store.Store) (ids []string) {
	t.Helper()
	for size := 200_000; size > 0; {
		id, err := s.CreateRun(t.Context(), bulky(size), noJob)
		if store.IsFull(err) {
			size /= 8
			continue
		}
		check(t, err)
		ids = append(ids, id)
	}
	return ids
}

func TestPeopleGetInAndMakeRoomOnAFullDisk(t *testing.T) {
	if testing.Short() {
		t.Skip("fills a disk twenty times")
	}
	faulty.WithOwnMounts(t, func() {
		for name, byOthers := range map[string]bool{"filled by another program": true, "filled by runs": false} {
			t.Run(name, func(t *testing.T) {
				ctx, disk := t.Context(), faulty.Disk(t, 12<<20)
				s, err := store.Open(ctx, disk)
				check(t, err)
				defer func() { _ = s.Close() }()
				large, queued := finished(t, s, 1<<20), create(t, s, "")
				kept := finished(t, s, 300_000)
				swept, err := s.CreateSweep(ctx, "", sweep.Grid{}, make([]solver.Instance, 50), noJob)
				check(t, err)
				share, err := s.CreateShare(ctx, []string{kept}, time.Time{})
				check(t, err)
				_, err = s.CreateToken(ctx, "nightly")
				check(t, err)
				fill := func() {
					if byOthers {
						faulty.Fill(t, disk)
					}
					fillWithRuns(t, s)
				}

				var session string
				for _, change := range []func() error{
					func() error { return s.SetPassword(ctx, "correct horse") },
					func() (err error) { session, err = s.CreateSession(ctx, time.Now().Add(time.Hour)); return err },
					func() error { return s.DeleteSession(ctx, session) },
					func() (err error) { session, err = s.CreateSession(ctx, time.Now().Add(time.Hour)); return err },
					func() error { return s.DeleteShare(ctx, share) },
					func() error { return s.DeleteToken(ctx, "nightly") },
					func() error { return s.CancelRun(ctx, queued) },
					func() error { return s.CancelSweep(ctx, swept) },
					func() error { return s.DeleteSweep(ctx, swept) },
					func() error { return s.DeleteRun(ctx, large) },
				} {
					fill()
					check(t, change())
				}
				if !byOthers {
					finished(t, s, 10_000) // in the room of what was deleted
				}

				check(t, s.Close())
				faulty.Fill(t, disk)
				check(t, store.BackUpFolder(ctx, disk, filepath.Join(t.TempDir(), "backup.db")))
				faulty.Fill(t, disk)
				s, err = store.Open(ctx, disk)
				check(t, err)
				if live, err := s.HasSession(ctx, session); !live {
					t.Errorf("the session did not outlast a restart: %v", err)
				}
				_, err = s.Report(ctx, kept)
				check(t, err)
				check(t, s.DeleteRun(ctx, kept))
			})
		}
	})
}

func TestTheSpareRoomLeavesHalfOfATinyDisk(t *testing.T) {
	faulty.WithOwnMounts(t, func() {
		disk := faulty.Disk(t, 2<<20)
		for range 3 {
			s, err := store.Open(t.Context(), disk)
			check(t, err)
			finished(t, s, 100_000)
			check(t, s.Close())
		}
	})
}
