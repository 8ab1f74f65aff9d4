//go:build long

package main

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
)

// heldRuns is a dashboard whose runs wait until the test finishes them, and which it can take away.
type heldRuns struct {
	t      *testing.T
	home   string
	store  *store.Store
	queue  *jobs.Queue
	report *study.Report
	away   atomic.Bool
}

func holdRuns(t *testing.T) (*browser.Page, *heldRuns) {
	if testing.Short() {
		t.Skip("browser flows are slow")
	}
	h, log := &heldRuns{t: t}, slog.New(slog.DiscardHandler)
	text, err := os.ReadFile("../../solver/testdata/three-stage.json")
	h.check(err)
	in, err := study.Parse(text)
	h.check(err)
	checked, err := study.Check(in)
	h.check(err)
	h.report, err = checked.Run(t.Context(), study.Options{})
	h.check(err)

	h.store, err = store.Open(t.Context(), t.TempDir())
	h.check(err)
	t.Cleanup(func() { h.check(h.store.Close()) })
	h.queue, err = jobs.Open(t.Context(), h.store, jobs.Config{Log: log})
	h.check(err)
	dashboard := web.New(web.Config{Store: h.store, Queue: h.queue, Log: log})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if h.away.Load() {
			panic(http.ErrAbortHandler)
		}
		dashboard.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	h.home = server.URL
	return browser.Start(t), h
}

func (h *heldRuns) check(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h *heldRuns) queued(name string) string {
	in := h.report.Instance
	in.Name = name
	id, err := h.queue.Submit(h.t.Context(), in)
	h.check(err)
	return id
}

func (h *heldRuns) finish(id string) string {
	h.check(h.store.FinishRun(h.t.Context(), id, h.report, nil))
	return id
}

// sweep starts one of three runs, and returns its address and their ids.
func (h *heldRuns) sweep() (page string, runIDs []string) {
	instance, err := json.Marshal(h.report.Instance)
	h.check(err)
	response, err := http.Post(h.home+"/api/v1/sweeps", "application/json", strings.NewReader(
		`{"instance": `+string(instance)+`, "parameters": [{"field": "guarantees[0].probability", "from": 0.2, "to": 0.4, "count": 3}]}`))
	h.check(err)
	defer response.Body.Close()
	var accepted struct{ ID, URL string }
	h.check(json.NewDecoder(response.Body).Decode(&accepted))
	runs, err := h.store.SweepRuns(h.t.Context(), accepted.ID)
	h.check(err)
	for _, run := range runs {
		runIDs = append(runIDs, run.ID)
	}
	return accepted.URL, runIDs
}

const heldPassword = "a long enough password"

func (h *heldRuns) signIn(page *browser.Page) {
	h.check(h.store.SetPassword(h.t.Context(), heldPassword))
	page.Open(h.home)
	page.Fill("input[type=password]", heldPassword)
	page.Click(".sign-in button")
	page.AwaitText("nav", "Sign out")
}

func tickOf(id string) string { return "#run-" + id + " .run-tick input" }

func TestTicksLastAcrossPagesSearchesAndSweeps(t *testing.T) {
	page, runs := holdRuns(t)
	oldest, doomed := runs.finish(runs.queued("Øvre Bjørkedalsvatnet reservoir")), runs.finish(runs.queued("Doomed"))
	for i := range 50 {
		runs.check(runs.store.CancelRun(t.Context(), runs.queued(fmt.Sprint("Filler ", i))))
	}
	found, newest := runs.finish(runs.queued("Łódź")), runs.finish(runs.queued("Newest"))
	sweep, swept := runs.sweep()
	for _, id := range swept {
		runs.finish(id)
	}

	page.Open(runs.home + "/runs?page=2")
	page.Click(tickOf(oldest))
	page.Click(tickOf(doomed))
	runs.check(runs.store.DeleteRun(t.Context(), doomed))
	page.ClickText("Newer")
	page.Click(tickOf(newest))
	page.Fill("[type=search]", "lodz")
	page.ClickText("Search")
	page.AwaitText(".list-foot", "1 run")
	page.Click(tickOf(found))
	page.Open(sweep)
	page.Click(tickOf(swept[1]))
	page.AwaitText(".ticked-runs", "Øvre")
	page.Audit()
	expectFitsAPhone(t, page)
	page.ClickText("Compare")
	page.AwaitText("h1", "Comparison of 4 runs")
	want := []string{oldest, newest, found, swept[1]}
	if got := browser.Eval[[]string](page, `new URLSearchParams(location.search).getAll("run")`); !slices.Equal(got, want) {
		t.Errorf("the comparison has %v, want %v", got, want)
	}
	expectFitsAPhone(t, page)

	browser.Eval[bool](page, `(history.back(), true)`)
	page.Await(`document.querySelectorAll(".ticked-runs li").length === 4`)
	page.ClickText("Compare")
	page.ClickText("Make this the baseline")
	page.AwaitText(".compared", "A: Newest")
	page.ClickText("Choose other runs")
	page.AwaitText(".ticked-runs li", "Newest")
	expectFitsAPhone(t, page)
	page.ClickText("Untick all")
	page.Await(`!document.querySelector(".ticked-runs li, .run-tick :checked")`)
}

// expectFitsAPhone fails if a cell of a table is hidden or off the screen, or a word of it is broken over two lines.
func expectFitsAPhone(t *testing.T, page *browser.Page) {
	t.Helper()
	page.Resize(375, 740)
	defer page.Resize(1280, 900)
	for _, fault := range browser.Eval[[]string](page, `[...document.querySelectorAll("tbody tr:not(.unsolved) > *, .side-by-side thead th")].flatMap((cell) => {
		// The headings of a stacked table are left to screen readers.
		if (cell.closest("details:not([open])") || [cell, cell.closest("thead, tbody")].some((part) => getComputedStyle(part).clipPath !== "none")) return [];
		if (!cell.checkVisibility() || cell.getBoundingClientRect().right > innerWidth) return ["out of sight: " + cell.textContent];
		const broken = [], texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
		while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\p{L}+/gu)) {
			const range = new Range();
			range.setStart(texts.currentNode, word.index);
			range.setEnd(texts.currentNode, word.index + word[0].length);
			if (range.getClientRects().length > 1) broken.push("broken: " + word[0]);
		}
		return broken;
	})`) {
		t.Errorf("%s, on a phone, %s", page.URL(), fault)
	}
}

func TestListsFollowTheirRunsAndKeepTheirTicks(t *testing.T) {
	page, runs := holdRuns(t)
	id := runs.queued("Awaited")
	page.Open(runs.home + "/runs")
	page.Click(tickOf(id))
	runs.queued("A colleague's")
	runs.finish(id)
	page.Await(`document.querySelector("#run-` + id + `").innerText.includes("€")`)
	if got := browser.Eval[[]string](page, `[...document.querySelectorAll(".run-tick :checked")].map((box) => box.value)`); !slices.Equal(got, []string{id}) {
		t.Errorf("the ticks are on %v", got)
	}

	sweep, swept := runs.sweep()
	page.Open(sweep)
	runs.finish(swept[0])
	page.AwaitText("#sweep-state", "1 of 3 runs ended")
	if text := page.Text("#run-" + swept[0]); strings.Contains(text, "Queued") || len(page.Charts()) == 0 {
		t.Errorf("a run that has ended has no chart, or reads %q", text)
	}
	page.ClickText("Cancel the rest")
	page.AwaitText("#sweep-state", "Cancelled after 1 of 3 runs")
	page.Audit()

	page.Open(runs.home + "/runs")
	page.AwaitText("#sweep-list", "Cancelled after 1 of 3 runs")
	if page.Resize(320, 740); browser.Eval[int](page, `document.documentElement.scrollWidth`) > 320 {
		t.Error("a cancelled sweep makes the list wider than a small phone")
	}
}

func TestAWaitingPageSaysWhenItIsCutOffAndGoesOn(t *testing.T) {
	page, runs := holdRuns(t)
	page.ExpectInConsole("Failed to load resource")
	waiting, filling := runs.queued("Waiting"), runs.finish(runs.queued("Filling"))
	sweep, swept := runs.sweep()
	runs.signIn(page)
	post := func(path string) {
		browser.Eval[bool](page, fmt.Sprintf(`fetch(%q, {method: "POST", body: new URLSearchParams({password: %q})}).then((r) => r.ok)`, path, heldPassword))
	}
	for _, address := range []string{runs.home + "/runs/" + waiting, runs.home + "/runs/" + filling + "/operate", runs.home + "/runs", sweep} {
		page.Open(address)
		runs.away.Store(true)
		page.AwaitText("#contact", "Forebay does not answer")
		runs.away.Store(false)
		page.Await(`!document.querySelector("#contact p")`)
		post("/sign-out") // as another tab would
		page.AwaitText("#contact", "You are signed out")
		page.Audit()
		post("/sign-in")
		page.Await(`!document.querySelector("#contact p")`)
	}
	runs.finish(swept[0])
	page.AwaitText("#sweep-state", "1 of 3 runs ended")
}

func TestBackShowsNothingAfterSignOutOrRevoke(t *testing.T) {
	page, runs := holdRuns(t)
	page.ExpectInConsole("404")
	id := runs.finish(runs.queued("Confidential"))
	token, err := runs.store.CreateShare(t.Context(), []string{id}, time.Time{})
	runs.check(err)
	back := func() { browser.Eval[bool](page, `(history.back(), true)`) }

	runs.signIn(page)
	page.Open(runs.home + "/runs/" + id + "/method")
	page.ClickText("Help")
	page.AwaitText("h1", "manual")
	back()
	page.AwaitText("h1", "Confidential")
	page.Resize(375, 740)
	if height := browser.Eval[int](page, `document.querySelector(".site-header").offsetHeight`); height > 60 {
		t.Errorf("on a phone the header takes two rows, and %d pixels", height)
	}
	page.ClickText("Sign out")
	page.AwaitText("h1", "Sign in")
	back()
	page.Await(`location.search.includes("method") && document.querySelector(".sign-in")`)

	page.Open(runs.home + "/s/" + token)
	page.ClickText("Help")
	page.AwaitText("h1", "manual")
	runs.check(runs.store.DeleteShare(t.Context(), token))
	back()
	page.AwaitText("main", "has been revoked")

	// Chromium chooses whether it keeps a page in memory, so here it is told that it did.
	token, err = runs.store.CreateShare(t.Context(), []string{id}, time.Time{})
	runs.check(err)
	page.Open(runs.home + "/s/" + token + "/runs/" + id + "/send")
	for _, then := range []string{"Confidential", "has been revoked"} {
		if shown := browser.Eval[string](page, `{
			dispatchEvent(new PageTransitionEvent("pagehide", { persisted: true }));
			dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true }));
			document.body.innerText;
		}`); strings.TrimSpace(shown) != "" {
			t.Errorf("before the server has answered, the page shows %q", shown)
		}
		page.AwaitText("main", then)
		_ = runs.store.DeleteShare(t.Context(), token) // gone already the second time
	}
}

func TestASweepsRangeFollowsItsParameter(t *testing.T) {
	page, runs := holdRuns(t)
	page.Open(runs.home + "/sweeps/new?from=" + runs.finish(runs.queued("Base")))
	page.Choose(".sweep-range select", "Largest release (now 150\u00a0hm³)")
	if from, label := page.Value(`[name="parameters[0].from"]`), page.Text(`[for="parameters[0].from"]`); from != "113" || label != "From hm³" {
		t.Errorf("the range has %q under %q", from, label)
	}
}

func TestHomeAndTheManualPassTheAudit(t *testing.T) {
	page, runs := holdRuns(t)
	for _, path := range []string{"/", "/help", "/help/glossary", "/help/reference"} {
		page.Open(runs.home + path)
		page.Audit()
	}
	runs.finish(runs.queued("Øvre Bjørkedalsvatnet reservoir"))
	_, err := runs.store.CreateReservoir(t.Context(), runs.report.Instance)
	runs.check(err)
	page.Open(runs.home)
	page.Audit()
	expectFitsAPhone(t, page)
}
