package web

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

func TestAVariantReadsItsNumbersAsTheyWereMeant(t *testing.T) {
	ts := newTestServer(t)
	path := "/runs/" + ts.solve(threeStages()) + "/vary"
	for query, want := range map[string]string{
		"level=12.345":                  "12.35 hm³",
		"level=12,5&typed=1":            "12.5 hm³",
		"level=12.3450&typed=1":         "12.35 hm³",
		"gain=25 000&typed=1":           "target €25,000",
		"shortfall_cost=0,9&typed=1":    "€0.90 per hm³ missed",
		"probability=0.125&gain=1e%2B4": "12.5%, target €10,000",
	} {
		values, err := url.ParseQuery(query)
		check(t, err)
		id := strings.TrimPrefix(ts.postForm(path, values).expect(t, http.StatusSeeOther).Header.Get("Location"), "/runs/")
		if name := ts.await(id).Name; !strings.HasSuffix(name, " · "+want) {
			t.Errorf("%s gives the run %q", query, name)
		}
	}
	ts.postForm(path, url.Values{"gain": {"25.000"}, "typed": {"1"}}).expect(t, http.StatusBadRequest, "two ways")
	ts.postForm(path, url.Values{"gain": {"25,000"}}).expect(t, http.StatusBadRequest, "two ways")
	ts.postForm(path, url.Values{"level": {"201"}}).expect(t, http.StatusUnprocessableEntity, "at most 200 hm³")
}
