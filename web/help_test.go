package web

import (
	"net/http"
	"strings"
	"testing"
)

func TestTheManualIsOpenToAllAndOnlyPlannersGetTheNavigation(t *testing.T) {
	const navigation = `href="/runs"`
	locked := newTestServer(t, public, idle)
	locked.get("/sign-in").expect(t, http.StatusOK, `href="/help"`)
	if page := locked.get("/help").expect(t, http.StatusOK, `href="/help/methods"`); strings.Contains(page.Body, navigation) {
		t.Error("a stranger is offered the runs")
	}
	for _, missing := range []string{"/help/nothing", "/help/nothing.png", "/help/docs.go"} {
		locked.get(missing).expect(t, http.StatusNotFound)
	}
	newTestServer(t, idle).get("/help/glossary").expect(t, http.StatusOK, navigation, `<h3 id="water-value">`, `href="#water-value"`)
}

func TestTermsLinkToTheGlossaryOnPagesButNotInTheReport(t *testing.T) {
	ts := newTestServer(t)
	first := ts.solveNamed("First")
	ts.get(runPath(first)+"/method").expect(t, http.StatusOK, `href="/help/glossary#multiplier"`)
	ts.get("/new").expect(t, http.StatusOK, `href="/help/glossary#regime"`)
	if report := ts.get(runPath(first)+"/report.html").expect(t, http.StatusOK, "Multiplier"); strings.Contains(report.Body, `href="/help`) {
		t.Error("the report links to a server")
	}
}
