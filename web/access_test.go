package web

import (
	"bytes"
	"html"
	"log/slog"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/forebay-hydro/forebay/web/store"
)

const (
	teamPassword = "correct horse"
	formType     = "application/x-www-form-urlencoded"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func public(setup *testSetup) { setup.server.Public = true }

func behindProxy(setup *testSetup) {
	setup.server.Public, setup.server.BaseURL = true, &url.URL{Scheme: "https", Host: "forebay.test"}
}

// send makes a request with headers given as name, value, name, value.
func (ts *testServer) send(method, path, form string, headers ...string) reply {
	ts.t.Helper()
	request := ts.request(method, path, strings.NewReader(form))
	request.Header.Set("Content-Type", formType)
	for header := range slices.Chunk(headers, 2) {
		request.Header.Set(header[0], header[1])
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	return ts.do(request)
}

func (ts *testServer) signInWith(password string, headers ...string) reply {
	ts.t.Helper()
	return ts.send(http.MethodPost, "/sign-in", url.Values{"password": {password}, "next": {"/runs"}}.Encode(), headers...)
}

// fillRoute gives a route's pattern the values with which a planner would get an answer.
func fillRoute(pattern, token string, runIDs ...string) string {
	path := strings.NewReplacer(":token", token, ":id", runIDs[0], ":file", "gain-histogram.csv", "*", "0/css/base.css").Replace(pattern)
	return regexp.MustCompile(`:\w+`).ReplaceAllString(path, "x") + "?" + url.Values{"run": runIDs, "from": runIDs[:1]}.Encode()
}

func (ts *testServer) countRuns() int {
	ts.t.Helper()
	_, total, err := ts.store.Runs(ts.t.Context(), store.Filter{})
	check(ts.t, err)
	return total
}

func (ts *testServer) solveNamed(name string) string {
	ts.t.Helper()
	instance := threeStages()
	instance.Name = name
	return ts.solve(instance)
}

func TestEveryRouteIsClosedToStrangers(t *testing.T) {
	ts := newTestServer(t, public)
	id := ts.solveNamed("Confidential")
	// A route that bypasses the table must be closed too.
	ts.router.GET("/forgotten", func(c echo.Context) error { return c.String(http.StatusOK, "Confidential") })
	open := []string{"GET /healthz", "GET /static/*", "GET /sign-in", "POST /sign-in", "GET /help", "GET /help/:page"}
	for _, route := range ts.router.Routes() {
		if slices.Contains(open, routeKey(route.Method, route.Path)) {
			continue
		}
		for _, credential := range [][]string{nil, {"Authorization", "Bearer guess"}, {"Cookie", "forebay=guess"}} {
			got := ts.send(route.Method, fillRoute(route.Path, "guess", id), "", credential...)
			refused := got.Status == http.StatusUnauthorized || strings.HasPrefix(got.Header.Get("Location"), "/sign-in?") ||
				got.Status == http.StatusNotFound && strings.HasPrefix(route.Path, sharePrefix)
			if !refused || strings.Contains(got.Body, "Confidential") {
				t.Errorf("%s %s with %q answers %d", route.Method, route.Path, credential, got.Status)
			}
		}
	}
	if ts.countRuns() != 1 {
		t.Error("a stranger added or deleted a run")
	}
}

func TestAShareLinkReachesItsResultsAndNothingElse(t *testing.T) {
	ts := newTestServer(t, public)
	first, second, secret := ts.solveNamed("First"), ts.solveNamed("Second"), ts.solveNamed("Confidential")
	token, err := ts.store.CreateShare(t.Context(), []string{first, second}, time.Time{})
	check(t, err)
	prefix := sharePrefix + token

	// Adding a route here opens it to everybody who holds a link.
	reachable := []string{
		"/compare", "/runs/:id", "/runs/:id/operate", "/runs/:id/send", "/runs/:id/report.html", "/runs/:id/report.xlsx",
		"/runs/:id/instance.json", "/runs/:id/charts/:file", "/runs/:id/result",
		"/runs/:id/policies", "/runs/:id/promises", "/runs/:id/year", "/runs/:id/record", "/runs/:id/method",
	}
	for _, route := range ts.router.Routes() {
		if strings.HasPrefix(route.Path, sharePrefix) {
			continue
		}
		want := http.StatusNotFound
		if route.Method == http.MethodGet && slices.Contains(reachable, route.Path) {
			want = http.StatusOK
		}
		if got := ts.send(route.Method, prefix+fillRoute(route.Path, "", first, second), ""); got.Status != want {
			t.Errorf("%s %s through a link answers %d, want %d", route.Method, route.Path, got.Status, want)
		}
		if got := ts.send(route.Method, prefix+fillRoute(route.Path, "", secret, first), ""); got.Status != http.StatusNotFound || strings.Contains(got.Body, "Confidential") {
			t.Errorf("%s %s answers %d for a run that was not shared", route.Method, route.Path, got.Status)
		}
		if ts.accessByRoute[routeKey(route.Method, route.Path)] != anyone {
			if got := ts.send(route.Method, fillRoute(route.Path, "", first, second), "", "Authorization", "Bearer "+token); got.Status != http.StatusUnauthorized {
				t.Errorf("%s %s takes a link's token for an API token", route.Method, route.Path)
			}
		}
	}
	if ts.countRuns() != 3 {
		t.Error("a reader added or deleted a run")
	}

	// Whatever a reader can click on works, and stays within the link.
	targets := regexp.MustCompile(`(?:href|action|hx-get|hx-post)="(/[^"]*)"`)
	queue := []string{ts.get(prefix).expect(t, http.StatusFound).Header.Get("Location")}
	for i := 0; i < len(queue); i++ {
		page := ts.get(queue[i]).expect(t, http.StatusOK)
		if strings.Contains(queue[i], "report.") || strings.HasPrefix(queue[i], "/static/") || strings.HasPrefix(queue[i], "/help") {
			continue
		}
		for _, match := range targets.FindAllStringSubmatch(page.Body, -1) {
			if target := html.UnescapeString(match[1]); !slices.Contains(queue, target) {
				queue = append(queue, target)
			}
		}
	}
	if !slices.Contains(queue, prefix+runPath(second)) {
		t.Errorf("the comparison does not lead to its runs: %q", queue)
	}

	check(t, ts.store.DeleteShare(t.Context(), token))
	expired, err := ts.store.CreateShare(t.Context(), []string{first, second}, time.Now().Add(-time.Second))
	check(t, err)
	for _, dead := range []string{token, expired} {
		for _, path := range reachable {
			ts.get(sharePrefix+dead+fillRoute(path, "", first, second)).expect(t, http.StatusNotFound, "expired or has been revoked")
		}
	}
}

func TestAPlannerSharesARunAndRevokesTheLink(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	ts.get(runPath(id)).expect(t, http.StatusOK, "/shares?run="+id)
	ts.postForm("/shares", url.Values{"run": {id}, "days": {"-1"}}).expect(t, http.StatusBadRequest)
	page := ts.postForm("/shares", url.Values{"run": {id}, "days": {"7"}}).expect(t, http.StatusSeeOther).Header.Get("Location")
	shares, err := ts.store.Shares(t.Context())
	check(t, err)
	link := sharePrefix + shares[0].Token
	ts.get(page).expect(t, http.StatusOK, ts.URL+link, "this computer alone", "ends on "+time.Now().AddDate(0, 0, 7).Format("2 Jan 2006"))

	// The planner's copy of the page is in the cache by now.
	read := ts.get(ts.get(link).Header.Get("Location")).expect(t, http.StatusOK, "Three stages")
	if strings.Contains(read.Body, "Edit and run again") {
		t.Error("a reader got the planner's page")
	}
	ts.postForm("/shares/revoke", url.Values{"token": {shares[0].Token}}).expect(t, http.StatusSeeOther)
	ts.get(link).expect(t, http.StatusNotFound)
}

func TestOtherSitesCannotReachIn(t *testing.T) {
	ts := newTestServer(t)
	id := ts.solve(threeStages())
	for _, route := range ts.router.Routes() {
		path := fillRoute(route.Path, "x", id)
		ts.send(route.Method, path, "", "Host", "elsewhere.test").expect(t, http.StatusForbidden, "--base-url")
		if route.Method != http.MethodGet {
			for _, header := range [][]string{{"Origin", "https://elsewhere.test"}, {"Origin", "null"}, {"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}} {
				ts.send(route.Method, path, "", header...).expect(t, http.StatusForbidden, "another site")
			}
		}
	}
	for _, header := range [][]string{nil, {"Origin", ts.URL}, {"Sec-Fetch-Site", "same-origin"}, {"Host", "localhost:1"}, {"Host", "[::1]:1"}} {
		ts.send(http.MethodPost, runPath(id)+"/name", "name=New", header...).expect(t, http.StatusSeeOther)
	}
}

// lockedLog is a log that a test can read while the server writes.
type lockedLog struct {
	sync.Mutex
	text bytes.Buffer
}

func (l *lockedLog) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func TestSigningInBehindATLSProxyLeavesNoSecretInTheLog(t *testing.T) {
	var log lockedLog
	ts := newTestServer(t, behindProxy, func(setup *testSetup) {
		setup.server.Log = slog.New(slog.NewJSONHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	})
	check(t, ts.store.SetPassword(t.Context(), teamPassword))
	id := ts.solve(threeStages())
	ts.send(http.MethodGet, "/healthz", "", "Host", "elsewhere.test").expect(t, http.StatusForbidden)
	ts.signInWith("wrong guess").expect(t, http.StatusUnauthorized, "not the password")

	// The proxy may or may not pass the public Host on.
	signedIn := ts.signInWith(teamPassword, "Origin", "https://forebay.test").expect(t, http.StatusSeeOther)
	cookie, err := http.ParseSetCookie(signedIn.Header.Get("Set-Cookie"))
	check(t, err)
	if !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteLaxMode || signedIn.Header.Get("Location") != "/runs" {
		t.Errorf("got %+v, and a redirect to %q", cookie, signedIn.Header.Get("Location"))
	}
	session := []string{"Cookie", cookie.Name + "=" + cookie.Value, "Host", "forebay.test"}
	ts.send(http.MethodPost, "/shares", "days=0&run="+id, session...).expect(t, http.StatusSeeOther)
	shares, err := ts.store.Shares(t.Context())
	check(t, err)
	ts.send(http.MethodGet, "/shares", "", session...).expect(t, http.StatusOK, "https://forebay.test/s/"+shares[0].Token, "Sign out")
	ts.get(sharePrefix+shares[0].Token+runPath(id)).expect(t, http.StatusOK)
	ts.get(sharePrefix+shares[0].Token+"/nothing").expect(t, http.StatusNotFound)
	ts.send(http.MethodPost, "/sign-out", "", session...).expect(t, http.StatusSeeOther)
	ts.send(http.MethodGet, "/shares", "", session...).expect(t, http.StatusSeeOther)

	token, err := ts.store.CreateToken(t.Context(), "script")
	check(t, err)
	ts.send(http.MethodGet, "/api/v1/runs", "", "Authorization", "Bearer "+token).expect(t, http.StatusOK, "https://forebay.test/runs/"+id)
	check(t, ts.store.DeleteToken(t.Context(), "script"))
	ts.send(http.MethodGet, "/api/v1/runs", "", "Authorization", "Bearer "+token).expect(t, http.StatusUnauthorized, "API token")

	log.Lock()
	defer log.Unlock()
	if !strings.Contains(log.text.String(), `"route":"/s/:token/runs/:id"`) {
		t.Errorf("requests are not logged: %s", &log.text)
	}
	for _, secret := range []string{"horse", "wrong", cookie.Value, token, shares[0].Token} {
		if strings.Contains(log.text.String(), secret) {
			t.Errorf("the log holds %q", secret)
		}
	}
}

func TestGuessesAreThrottledByTheAddressThatTheProxySaw(t *testing.T) {
	ts := newTestServer(t, behindProxy, idle)
	for range 5 { // no password is set, so no time goes on hashing
		ts.signInWith("guess", "X-Forwarded-For", "127.0.0.2").expect(t, http.StatusUnauthorized)
	}
	check(t, ts.store.SetPassword(t.Context(), teamPassword))
	refused := ts.signInWith(teamPassword, "X-Forwarded-For", "127.0.0.9, 127.0.0.2").expect(t, http.StatusTooManyRequests, "Too many tries")
	if refused.Header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	ts.signInWith(teamPassword, "X-Forwarded-For", "127.0.0.3").expect(t, http.StatusSeeOther)
}

func TestAPasswordClosesLoopbackTooWithoutARestart(t *testing.T) {
	ts := newTestServer(t, idle)
	ts.get("/runs").expect(t, http.StatusOK)
	check(t, ts.store.SetPassword(t.Context(), teamPassword))
	ts.get(ts.get("/runs").expect(t, http.StatusSeeOther).Header.Get("Location")).expect(t, http.StatusOK, `value="/runs"`)
}

func TestSigningInNeverLeadsToAnotherSite(t *testing.T) {
	for _, next := range []string{"", "https://elsewhere.test", "//elsewhere.test", `/\elsewhere.test`, "/\t/elsewhere.test"} {
		if got := localPath(next); got != "/" {
			t.Errorf("%q leads to %q", next, got)
		}
	}
}
