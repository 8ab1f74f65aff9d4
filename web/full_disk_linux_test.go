package web

import (
	"net/http"
	"testing"

	"github.com/forebay-hydro/forebay/web/internal/faulty"
	"github.com/forebay-hydro/forebay/web/store"
)

func TestAPlannerSignsInAndDeletesARunOnAFullDisk(t *testing.T) {
	faulty.WithOwnMounts(t, func() {
		disk := faulty.Disk(t, 12<<20)
		ts := newTestServer(t, public, idle, func(setup *testSetup) { setup.dir = disk })
		check(t, ts.store.SetPassword(t.Context(), teamPassword))
		var id string
		fill := func() {
			faulty.Fill(t, disk)
			for {
				added, err := ts.submit(t.Context(), threeStages())
				if store.IsFull(err) {
					return
				}
				check(t, err)
				id = added
			}
		}
		id, err := ts.submit(t.Context(), threeStages())
		check(t, err)

		fill()
		cookie, err := http.ParseSetCookie(ts.signInWith(teamPassword).expect(t, http.StatusSeeOther).Header.Get("Set-Cookie"))
		check(t, err)
		session := []string{"Cookie", cookie.Name + "=" + cookie.Value}
		fill()
		ts.send(http.MethodPost, runPath(id)+"/duplicate", "", session...).expect(t, http.StatusInsufficientStorage, "disk is full")
		ts.send(http.MethodPost, "/runs/delete", "run="+id, session...).expect(t, http.StatusSeeOther)
		ts.send(http.MethodGet, runPath(id), "", session...).expect(t, http.StatusNotFound)
	})
}
