package web

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/components"
)

var gapsMark = regexp.MustCompile(`data-gaps="(\d+)"`)

func gapsIn(t testing.TB, page string) string {
	t.Helper()
	match := gapsMark.FindStringSubmatch(page)
	if match == nil {
		t.Fatalf("the page lacks nothing: %.300s", page)
	}
	return match[1]
}

// fill asks for what a page lacks as its script does, and returns the page with all that came after it.
func (ts *testServer) fill(path, page string) (all string) {
	ts.t.Helper()
	for all = page; gapsMark.MatchString(page); {
		shown := gapsIn(ts.t, page)
		news := ts.get(path+"?gaps="+shown).expect(ts.t, http.StatusOK).Body
		if !strings.Contains(news, "<main") {
			continue
		}
		if page, all = news, all+news; gapsMark.MatchString(page) {
			before, _ := strconv.Atoi(shown)
			if after, _ := strconv.Atoi(gapsIn(ts.t, page)); !components.Gaps(after).Within(components.Gaps(before)) {
				ts.t.Fatalf("a page that lacked %b now lacks %b", before, after)
			}
		}
	}
	return all
}

func TestAPageGetsEachOfItsChartsOnce(t *testing.T) {
	ts := newTestServer(t)
	instance := threeStages()
	instance.Simulation.Years = new(200_000)
	id, err := ts.submit(t.Context(), instance)
	check(t, err)
	var first []string
	for _, tab := range resultTabs {
		first = append(first, ts.get(runPath(id)+tab).expect(t, http.StatusOK).Body)
	}
	var filled, whole string
	for i, tab := range resultTabs {
		filled += ts.fill(runPath(id)+tab, first[i])
		whole += ts.get(runPath(id)+tab).expect(t, http.StatusOK, "Solved on").Body
	}
	charts := regexp.MustCompile(`data-chart="[^"]+"`).FindAllString(whole, -1)
	if len(charts) < 10 || strings.Contains(whole, "still being") || strings.Contains(whole, "fill.js") {
		t.Errorf("the finished page has %d charts, or still waits", len(charts))
	}
	for _, chart := range charts {
		if n := strings.Count(filled, chart); n != 1 {
			t.Errorf("%s came %d times", chart, n)
		}
	}
	ts.get(runPath(id)+"?gaps=all").expect(t, http.StatusBadRequest)
}

func TestAPageWithNoAnswerWaitsWithOrWithoutScripts(t *testing.T) {
	ts := newTestServer(t, idle)
	id, err := ts.submit(t.Context(), threeStages())
	check(t, err)
	page := ts.get(runPath(id)).expect(t, http.StatusOK, "Waiting for its turn", `<noscript><meta http-equiv="refresh"`).Body
	ask := runPath(id) + "?gaps=" + gapsIn(t, page)
	if news := ts.get(ask).expect(t, http.StatusOK, "Waiting for its turn").Body; strings.Contains(news, "<main") {
		t.Error("a whole page came with no news")
	}
	check(t, ts.queue.Cancel(t.Context(), id))
	ts.get(ask).expect(t, http.StatusOK, "was cancelled", "data-final")
	check(t, ts.queue.Delete(t.Context(), id))
	ts.get(ask).expect(t, http.StatusNotFound)
}
