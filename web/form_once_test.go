package web

import (
	"net/http"
	"net/url"
	"sync"
	"testing"
)

func TestADoubleClickDoesItsWorkOnce(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	click := func(path string, form url.Values) string {
		return ts.send(http.MethodPost, path, form.Encode(), "Accept", "text/html,*/*").Header.Get("Location")
	}
	open := func(path string) { ts.send(http.MethodGet, path, "", "Accept", "text/html,*/*") }
	expect := func(when string, runs, links int) {
		t.Helper()
		shares, err := ts.store.Shares(t.Context())
		check(t, err)
		if got := ts.countRuns(); got != runs || len(shares) != links {
			t.Fatalf("%s: %d runs and %d links, want %d and %d", when, got, len(shares), runs, links)
		}
	}

	var ledTo [3]string
	var clicks sync.WaitGroup
	for i := range ledTo {
		clicks.Go(func() { ledTo[i] = click("/new", typedStudy(nil)) })
	}
	if clicks.Wait(); ledTo[0] == "" || ledTo[1] != ledTo[0] || ledTo[2] != ledTo[0] {
		t.Errorf("three clicks at once led to %q", ledTo)
	}
	expect("after Run", 2, 0)
	open("/new")
	click("/new", typedStudy(nil))
	expect("after Run on a new form", 3, 0)
	click("/new", typedStudy(url.Values{"name": {"Another"}}))
	expect("after another study", 4, 0)

	link := url.Values{"run": {id}, "days": {"30"}}
	open(click("/shares", link))
	click("/shares", link)
	expect("after Make a link", 4, 1)
	ts.postForm("/shares", link)
	ts.postForm("/shares", link)
	expect("after a program's two posts", 4, 3)
}
