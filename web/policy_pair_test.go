package web

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func TestTheAddressChoosesThePairOnAShareLinkToo(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	token, err := ts.store.CreateShare(t.Context(), []string{id}, time.Time{})
	check(t, err)
	const choice = "?first=unconstrained&second=good-faith"
	for _, prefix := range []string{"", sharePrefix + token} {
		run := prefix + runPath(id)
		ts.get(run+"/policies").expect(t, http.StatusOK, "Prefer “Level guaranteed”", `action="`+run+`/policies"`)
		page := ts.get(run+"/policies"+choice).expect(t, http.StatusOK, "Prefer “No guarantee”", run+"/charts/pair-differences.csv?first=unconstrained&amp;second=good-faith")
		if offered := strings.Contains(page.Body, "Run with this target"); offered != (prefix == "") {
			t.Errorf("%s offers a run: %v", run, offered)
		}
		ts.get(run+"/charts/pair-differences.csv"+choice).expect(t, http.StatusOK, "No guarantee earns more")
		ts.get(run+"/charts/gain-cumulative.csv").expect(t, http.StatusOK, "Years below")
		ts.get(run+"/policies?first=%3Cb%3E").expect(t, http.StatusOK, "no policy called “&lt;b&gt;”")
	}
}
