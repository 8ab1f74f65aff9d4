//go:build long

package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/cmd/forebay/internal/browser"
)

// behindSlowLink returns another address of the dashboard, at which wait holds up the answer to each post.
func behindSlowLink(t *testing.T, home string, wait func(path string)) string {
	t.Helper()
	target, err := url.Parse(home)
	if err != nil {
		t.Fatal(err)
	}
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorHandler = func(http.ResponseWriter, *http.Request, error) {} // the browser drops requests
	proxy.ModifyResponse = func(r *http.Response) error {
		if r.Request.Method == http.MethodPost {
			wait(r.Request.URL.Path)
		}
		return nil
	}
	server := httptest.NewServer(proxy)
	t.Cleanup(server.Close)
	return server.URL
}

// awaitTicked waits until just these dates of the first guarantee are ticked, in a year that starts with first.
func awaitTicked(page *browser.Page, first, dates string) {
	page.Await(fmt.Sprintf(`document.querySelector("#f-guarantees-0-at label").innerText.trim() === %q && !document.querySelector("#preview.stale") &&
		[...document.querySelectorAll("#f-guarantees-0-at :checked")].map((box) => box.parentElement.innerText.trim()).join(" ") === %q`, first, dates))
}

func awaitValue(page *browser.Page, id, value string) {
	page.Await(fmt.Sprintf(`document.getElementById(%q)?.value === %q`, id, value))
}

func TestATickOnASlowLinkStaysOnItsMonth(t *testing.T) {
	page, home := openDashboard(t)
	var slow atomic.Bool
	held, release := make(chan struct{}), make(chan struct{})
	page.Open(behindSlowLink(t, home, func(path string) {
		if path == "/new/layout" && slow.CompareAndSwap(true, false) {
			close(held)
			<-release
		}
	}) + "/new")
	page.ClickText("Records that I upload")
	page.ClickText("The year and the river")
	page.ClickText("Dead storage")
	awaitTicked(page, "Jan", "Jul Aug")

	slow.Store(true)
	page.Choose("#f-history-start-month", "October")
	<-held
	page.Click("#f-guarantees-0-at-6")
	page.Fill("#f-reservoir-capacities-0", "700")
	close(release)
	awaitTicked(page, "Oct", "Jun Jul Aug")
	awaitValue(page, "f-reservoir-capacities-3", "700")
	awaitValue(page, "f-reservoir-capacities-0", "")
}

func TestRenamedAndRemovedPeriodsLoseNothing(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	for i, name := range strings.Fields("Sep Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug") {
		page.Fill(fmt.Sprintf("#f-stages-%d-label", i), name)
		page.Await(fmt.Sprintf(`document.getElementById("f-guarantees-0-at-%d").parentElement.innerText.trim() === %q`, i+1, name))
	}
	awaitTicked(page, "Sep", "Jul Aug")

	page.Fill("#f-stages-11-inflow-values", "7; 8")
	page.Fill("#f-stages-count", "2")
	page.Await(`!document.getElementById("f-stages-2-label")`)
	page.Fill("#f-stages-count", "12")
	awaitValue(page, "f-stages-11-inflow-values", "7; 8")
	awaitTicked(page, "Sep", "Jul Aug")
}

func TestPastesAreAskedAboutAndAccountedFor(t *testing.T) {
	page, home := openDashboard(t)
	page.Open(home + "/new")
	const values = "\t10\t20\t30\t40\t50\t60\t70\t80\t90\t100\t110\t120\r\n"
	const heads = "Année\tsept.\toct.\tnov.\tdéc.\tjanv.\tfévr.\tmars\tavril\tmai\tjuin\tjuil.\taoût\r\n"
	page.Paste("#f-stages-3-inflow-values", "Débits mensuels\r\n"+heads+"2001"+values)
	page.AwaitText("#paste", "states no unit")
	page.Audit()
	page.Choose("#f-paste-inflow-answers", "m3/s: cubic metres a second")
	awaitValue(page, "f-stages-0-inflow-values", "133.92") // 50 m³/s for 31 days
	page.AwaitText("#f-paste-notes", "converted from m3/s to hm³")
	page.Audit()

	page.Paste("#f-stages-5-price-values", "2001"+values)
	awaitValue(page, "f-stages-11-price-values", "120")

	page.ClickText("Levels, head")
	page.Paste("#f-reservoir-evaporation-2", "Evaporation (m3/s)\r\n"+heads+values)
	page.AwaitText("#reservoir-evaporation-cells", "The paste was not taken")
	page.Paste("#f-reservoir-evaporation-2", "Evaporation (mm)\r\n"+heads+values)
	awaitValue(page, "f-reservoir-evaporation-0", "50")
	page.ClickText("Typed or pasted")
	page.Fill("#f-levels-rows", "Elevation\tStorage (hm3)\tArea (km2)\n1000\t0\t1\n2000\t1000\t9")
	page.Choose("#f-levels-rows-answers", "ft: feet")
	page.AwaitText("#f-levels-rows-help", "609.6 m with 1,000 hm³")
	page.AwaitVisible("#preview-cost")
	page.Audit()
}

func TestADoubleClickGivesOneRunAndOneLink(t *testing.T) {
	page, home := openDashboard(t)
	var posts atomic.Int32
	home = behindSlowLink(t, home, func(path string) {
		if slices.Contains([]string{"/new", "/shares"}, path) {
			posts.Add(1)
			time.Sleep(time.Second)
		}
	})
	doubleClick := func(selector string) {
		page.AwaitVisible(selector)
		browser.Eval[bool](page, fmt.Sprintf(`{ const button = document.querySelector(%q); for (const ms of [50, 250]) setTimeout(() => button.click(), ms); true }`, selector))
	}
	page.Open(home + "/new")
	coarsen(page)
	page.Fill("#f-simulation-years", "1000")
	doubleClick("#run button[type=submit]")
	awaitReport(page)
	run := page.URL()[strings.LastIndex(page.URL(), "/")+1:]
	page.Open(home + "/shares?run=" + run)
	doubleClick(`form[action="/shares"] button`)
	page.AwaitVisible(`form[action="/shares/revoke"]`)
	links := browser.Eval[int](page, `document.querySelectorAll('form[action="/shares/revoke"]').length`)
	page.Open(home + "/runs")
	if runs := browser.Eval[int](page, `document.querySelectorAll("input[name=run]").length`); runs != 1 || links != 1 || posts.Load() != 2 {
		t.Errorf("%d runs and %d links from %d posts", runs, links, posts.Load())
	}

	// The result's script reads numbers as the server does.
	cases, err := os.ReadFile("../../web/internal/typed/testdata/small.json")
	if err != nil {
		t.Fatal(err)
	}
	page.Open(home + "/runs/" + run)
	if wrong := browser.Eval[[]string](page, `Object.entries(`+string(cases)+`).filter(([text, want]) => !Object.is(typedNumber(text), want ?? NaN)).map(([text]) => text)`); len(wrong) > 0 {
		t.Errorf("the script misreads %q", wrong)
	}
}
