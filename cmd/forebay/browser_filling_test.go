//go:build long

package main

import (
	"fmt"
	"log/slog"
	"math"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/web"
	"github.com/forebay-hydro/forebay/web/jobs"
	"github.com/forebay-hydro/forebay/web/store"
	"github.com/forebay-hydro/forebay/web/store/storetest"
)

// stagedRuns is a dashboard on PostgreSQL whose worker is the test, which hands in a study piece by piece.
type stagedRuns struct {
	t         *testing.T
	home      string
	queue     *jobs.Queue
	worker    *store.Store
	snapshots []study.Snapshot
	report    *study.Report
	extras    *study.Extras
}

func stageRuns(t *testing.T, example study.Example) *stagedRuns {
	database, log := storetest.NewDatabase(t), slog.New(slog.DiscardHandler)
	runs := storetest.OpenPostgres(t, database)
	s := &stagedRuns{t: t, worker: storetest.OpenPostgres(t, database)}
	var err error
	s.queue, err = jobs.Open(t.Context(), runs, jobs.Config{Log: log})
	s.check(err)
	server := httptest.NewServer(web.New(web.Config{Store: runs, Queue: s.queue, Log: log}))
	t.Cleanup(server.Close)
	s.home = server.URL

	in := example.Instance
	if in.Simulation.Years = new(20_000); in.History != nil {
		in.Reservoir.Step, in.Viability.GainStep = in.Reservoir.Capacity/40, 500_000
	}
	checked, err := study.Check(in)
	s.check(err)
	s.report, err = checked.Run(t.Context(), study.Options{Snapshot: func(one study.Snapshot) { s.snapshots = append(s.snapshots, one) }})
	s.check(err)
	s.extras, err = checked.Extras(t.Context(), nil)
	s.check(err)
	return s
}

func (s *stagedRuns) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// open shows a tab of a new run, which then gets its first answer.
func (s *stagedRuns) open(page *browser.Page, tab string) (id string) {
	id, err := s.queue.Submit(s.t.Context(), s.report.Instance)
	s.check(err)
	s.check(s.worker.Start(s.t.Context(), store.PhaseReport, id))
	page.Open(s.home + "/runs/" + id + tab)
	page.AwaitVisible("#progress")
	browser.Eval[bool](page, `window.sameDocument = true`)
	s.move(page, func() error { return s.worker.SaveSnapshot(s.t.Context(), id, s.snapshots[0]) })
	return id
}

// move makes a change to the run, and waits until the page shows it.
func (s *stagedRuns) move(page *browser.Page, change func() error) {
	s.t.Helper()
	const gaps = `String(document.querySelector("#gaps")?.dataset.gaps)`
	before := browser.Eval[string](page, gaps)
	s.check(change())
	page.Await(fmt.Sprintf(`%s !== %q`, gaps, before))
	if !browser.Eval[bool](page, `window.sameDocument === true`) {
		s.t.Fatal("the page was loaded again")
	}
}

// rest lists the changes that follow the first answer.
func (s *stagedRuns) rest(id string) (changes []func() error) {
	ctx := s.t.Context()
	for _, snapshot := range s.snapshots[1:] {
		changes = append(changes, func() error { return s.worker.SaveSnapshot(ctx, id, snapshot) })
	}
	return append(changes, func() error { return s.worker.FinishRun(ctx, id, s.report, nil) }, func() error {
		s.check(s.queue.AskForExtras(ctx, id))
		return s.worker.FinishExtras(ctx, id, s.extras)
	})
}

// placesInSight gives the top of each landmark in the window.
const placesInSight = `Object.fromEntries([...document.querySelectorAll(".tabs, .answer p, #policies tr, main > [id^=slot-], main > .section")]
	.map((part, i) => [i + " " + (part.id || part.nodeName), part.getBoundingClientRect().top]).filter(([, top]) => top >= 0 && top < innerHeight))`

// figuresShown lists the texts that are final.
const figuresShown = `[...document.querySelectorAll(".answer p, .section :is(.section-lead, .value, .aside, dd)")]
	.filter((part) => !part.querySelector(".sized") && !part.closest(".empty-room")).map((part) => part.textContent)`

func TestAPageFillsWithNoJumpAndNoFigureChanges(t *testing.T) {
	page := browser.Start(t)
	for _, example := range study.Examples() {
		runs := stageRuns(t, example)
		for _, width := range []int64{1280, 375} {
			for _, at := range []struct{ tab, place, coming string }{
				{"", "main", "advice is still being"}, {"/policies", "#slot-policies", "two policies is still being"},
				{"/promises", "main", "best odds are still being"}, {"/promises", "#slot-map", "promised is still being"},
			} {
				page.Resize(width, 900)
				id, place := runs.open(page, at.tab), at.place
				expectTexts(t, page.Text("main"), "Still solving", at.coming)
				if place == "main" && example.Instance.WantsLongRun() {
					expectTexts(t, page.Text("main"), "Year after year", "This answer is still being", "This year, from", "costs €")
				} else if place == "main" && len(example.Instance.Sites) > 0 {
					expectTexts(t, page.Text(".answer"), "Keeping “"+example.Instance.Guarantees[0].Site+"”")
				} else if place == "main" {
					expectTexts(t, page.Text(".answer"), "Keeping the lake")
				}
				// The window shows the end of one part and the start of the next.
				browser.Eval[chromedp.Void](page, fmt.Sprintf(`scrollBy(0, document.querySelector(%q).getBoundingClientRect().top - 300)`, place))
				browser.Eval[chromedp.Void](page, `window.shift = 0; void new PerformanceObserver((list) => list.getEntries().forEach((e) => shift += e.value)).observe({ type: "layout-shift" })`)
				places := browser.Eval[map[string]float64](page, placesInSight)
				for step, change := range runs.rest(id) {
					figures := browser.Eval[[]string](page, figuresShown)
					runs.move(page, change)
					after := browser.Eval[[]string](page, figuresShown)
					if gone := slices.DeleteFunc(figures, func(text string) bool { return slices.Contains(after, text) }); len(gone) > 0 {
						t.Errorf("%s, step %d: these changed: %q", example.Slug, step, gone)
					}
					moved := browser.Eval[map[string]float64](page, placesInSight)
					for part, top := range places {
						if math.Abs(moved[part]-top) > 1 {
							t.Errorf("%s, %d wide at %s, step %d: %s moved from %v to %v", example.Slug, width, place, step, part, top, moved[part])
						}
					}
					places = moved
				}
				if shift := browser.Eval[float64](page, `shift`); shift > 0.01 {
					t.Errorf("%s, %d wide at %s: the layout shifted by %v", example.Slug, width, place, shift)
				}
				if place == "main" {
					charts, filled := page.Charts(), page.Text("main")
					page.Open(runs.home + "/runs/" + id + at.tab)
					if !slices.Equal(page.Charts(), charts) || page.Text("main") != filled {
						t.Errorf("%s%s: the page that filled is not the page that loads whole:\n%s\n\n%s", example.Slug, at.tab, filled, page.Text("main"))
					}
				}
			}
		}
	}
}

func TestAPageKeepsItsFiguresWhenItsRunIsTakenOverOrStops(t *testing.T) {
	page, runs := browser.Start(t), stageRuns(t, study.Examples()[0])
	queued, err := runs.queue.Submit(t.Context(), runs.report.Instance)
	runs.check(err)
	page.Open(runs.home + "/runs/" + queued)
	page.Audit()
	for ending, stop := range map[string]func(id string) error{
		"This run was cancelled": func(string) error { page.ClickText("Cancel"); return nil },
		"No water":               func(id string) error { return runs.worker.Fail(t.Context(), store.PhaseReport, id, "No water.") },
	} {
		id := runs.open(page, "/promises")
		page.Audit()
		runs.move(page, runs.rest(id)[0])
		figures := browser.Eval[[]string](page, figuresShown)

		// Another worker starts again, and gets as far as the first answer.
		runs.check(runs.worker.Start(t.Context(), store.PhaseReport, id))
		runs.check(runs.worker.SaveSnapshot(t.Context(), id, runs.snapshots[0]))
		runs.check(runs.worker.SaveProgress(t.Context(), id, "Pricing the guarantee", 0.07))
		page.AwaitText("#solving", "7%")
		if lacks, err := runs.worker.SnapshotLacks(t.Context(), id); err != nil || lacks != runs.snapshots[1].Coming ||
			!slices.Equal(browser.Eval[[]string](page, figuresShown), figures) {
			t.Errorf("after a takeover the snapshot lacks %b (%v), or the page has other figures", lacks, err)
		}

		runs.check(stop(id))
		page.AwaitText("#stopped", ending)
		if text := page.Text("main"); strings.Contains(text, "still being") || strings.Contains(text, "Still solving") {
			t.Errorf("a run that has stopped still promises more: %s", text)
		}
		if ending == "No water" && !slices.Equal(browser.Eval[[]string](page, figuresShown), figures) {
			t.Error("the failure took the figures away")
		}
		if _, err := runs.worker.SnapshotLacks(t.Context(), id); err == nil {
			t.Error("the snapshot outlasts its run")
		}
	}
}

func TestAPageFillsWithoutScriptsAndOnAShareLink(t *testing.T) {
	page, runs := browser.Start(t), stageRuns(t, study.Examples()[0])
	id, err := runs.queue.Submit(t.Context(), runs.report.Instance)
	runs.check(err)
	rest := runs.rest(id)
	page.AllowScripts(false)
	page.Open(runs.home + "/runs/" + id + "/promises")
	runs.check(runs.worker.SaveSnapshot(t.Context(), id, runs.snapshots[0]))
	page.AwaitText("main", "costs €5,222 a year")
	for _, change := range rest[:len(rest)-1] {
		runs.check(change())
	}
	page.AwaitText("#prices", "Reload the page")
	page.AwaitText("#map", "What can be promised together")

	page.AllowScripts(true)
	token, err := runs.worker.CreateShare(t.Context(), []string{id}, time.Time{})
	runs.check(err)
	page.Open(runs.home + "/s/" + token + "/runs/" + id + "/operate?stage=3")
	page.AwaitText("#rules", "still being worked out")
	browser.Eval[bool](page, `window.sameDocument = true`)
	runs.move(page, rest[len(rest)-1])
	if charts := page.Charts(); !slices.Contains(charts, "guide-curve") || page.Value("#rules [name=stage]") != "3" {
		t.Errorf("the shared page has the charts %v, or another period's rule", charts)
	}
}
