package components

import (
	"context"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/components/workbook"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func html(ctx context.Context, t *testing.T, page templ.Component) string {
	t.Helper()
	var out strings.Builder
	if err := page.Render(ctx, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

var (
	markup    = regexp.MustCompile(`(?s)<script.*?</script>|<style.*?</style>|<[^>]*>`)
	rawValue  = regexp.MustCompile(`NaN|Inf\b|%!|\d\.\d{7}|\de[+-]\d|<nil>`)
	addresses = regexp.MustCompile(`(?:href|action)="(/[^"]*)"`)

	sectionIDs    = regexp.MustCompile(`<section id="([^"]+)" class="section`)
	technicalTerm = regexp.MustCompile(`(?i)multiplier|\bdual|regime`)
)

// runPages lists a run's brief and tabs.
func runPages(v result.View) []templ.Component {
	pages := []templ.Component{ResultPage(v), OperatePage(v, result.RuleChoice{})}
	for _, tab := range tabs() {
		if tab.path != operatePath {
			pages = append(pages, TabPage(v, tab.path))
		}
	}
	return pages
}

func TestEveryKindOfResultReadsWell(t *testing.T) {
	kinds := map[string]func(*solver.Instance){
		"as given":      func(*solver.Instance) {},
		"no guarantee":  func(in *solver.Instance) { in.Guarantees, in.Viability.Levels = nil, nil },
		"slack":         func(in *solver.Instance) { in.Guarantees[0].Probability = 1e-4 },
		"ceiling":       func(in *solver.Instance) { g := &in.Guarantees[0]; g.MinStorage, g.MaxStorage = nil, g.MinStorage },
		"no simulation": func(in *solver.Instance) { in.Simulation.Years = new(0) },
		"one year":      func(in *solver.Instance) { in.Simulation.Years = new(1) },
		"one stage":     func(in *solver.Instance) { in.Stages, in.Guarantees[0].At = in.Stages[:1], []int{1} },
		"one gain":      func(in *solver.Instance) { in.Viability.Gains = []float64{100} },
		"one level":     func(in *solver.Instance) { in.Viability.Levels = []float64{0} },
		"everything":    sample.Everything,
		"planned ahead": func(in *solver.Instance) { in.Timing = solver.DecisionHazard },
		"a town alone":  sample.TownAlone,
		"no currency":   func(in *solver.Instance) { in.Currency = "" },
	}
	cases := []string{"three-stage", "infeasible", "negative-prices", "joint-outcomes"}
	if testing.Short() {
		cases = cases[:1]
	}
	for _, name := range cases {
		for kind, change := range kinds {
			t.Run(name+", "+kind, func(t *testing.T) {
				readsWell(t, sample.Report(t, name, change))
			})
		}
	}
}

func TestSixPromisesReadWell(t *testing.T) {
	v := readsWell(t, sample.Report(t, "infeasible", func(in *solver.Instance) {
		in.Guarantees[0].Probability, in.LongRun, in.Viability.Levels = 0.3, new(true), []float64{1}
		for range 5 {
			in.Demands = append(in.Demands, solver.Demand{Volumes: solver.PerStage{0.1}, Probability: new(0.5)})
		}
	}))
	if boxes := strings.Count(html(t.Context(), t, ReleasePage(v, ReleaseForm{})), `name="failed"`); boxes != 6 {
		t.Errorf("%d promises can be ticked as failed", boxes)
	}
}

func readsWell(t *testing.T, report *study.Report) result.View {
	v := result.View{Report: report, ID: "abc"}
	v.Extras = sample.Extras(t, v.Report)
	page := html(t.Context(), t, templ.Join(append(runPages(v), ComparePage(result.Comparison{v, v}, templ.NopComponent))...))
	if err := workbook.Write(io.Discard, v, result.Cover{}); err != nil {
		t.Error(err)
	}
	if raw := rawValue.FindString(markup.ReplaceAllString(page, " ")); raw != "" {
		t.Errorf("the page shows %q", raw)
	}
	for _, tab := range tabs() {
		for _, section := range sectionIDs.FindAllStringSubmatch(html(t.Context(), t, tab.draw(v, "", false)), -1) {
			if !slices.Contains(strings.Fields(tab.sections), strings.Split(section[1], "-site-")[0]) {
				t.Errorf("no address leads to #%s on %s", section[1], tab.path)
			}
		}
	}
	// The charts' ticks and the menus are left to the test in a browser.
	words := markup.ReplaceAllString(html(t.Context(), t, brief(v, "")), " ")
	if len(strings.Fields(words)) > 320 || technicalTerm.MatchString(words) || v.Brief().Advice == "" {
		t.Errorf("the brief is long, technical or without advice: %s", words)
	}
	seen := map[string]bool{}
	for _, f := range Figures(v) {
		if seen[f.ID] || f.Title == "" || f.Guide == "" || f.X.Name == "" || f.Y.Name == "" || len(f.Table().Rows) == 0 {
			t.Errorf("figure %q is repeated, or lacks words or data", f.ID)
		}
		seen[f.ID] = true
	}
	return v
}

func TestThePapersFiguresAreAllThere(t *testing.T) {
	page := html(t.Context(), t, templ.Join(runPages(result.View{Report: sample.Report(t, "paper"), ID: "abc"})...))
	for _, id := range strings.Fields(`sample-inflows sample-prices search-probability search-probability-zoom search-dual
		search-dual-zoom search-multiplier search-multiplier-zoom storage-chance gain-histogram gain-cumulative viability-map
		gain-viability storage-viability`) {
		if !strings.Contains(page, `data-chart="`+id+`"`) {
			t.Errorf("no figure %s", id)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `</script><img src=x>__f__{a}`
	v := result.View{ID: "abc", Report: sample.Report(t, "three-stage", func(in *solver.Instance) {
		sample.Everything(in)
		in.Name, in.Description, in.Guarantees[0].Name, in.Stages[0].Label = text, text, text, text
		in.Demands[0].Name, in.Practice.Name, in.Production.PriceBlocks[0].Name = text, text, text
	})}
	v.Extras = sample.Extras(t, v.Report)
	for name, page := range map[string]templ.Component{
		"operate": OperatePage(v, result.RuleChoice{}), "release": ReleasePage(v, ReleaseForm{}),
		"result": templ.Join(runPages(v)...), "send": SendPage(v), "report": Report(v, result.Cover{Title: text, Comment: text}),
		"comparison": ComparePage(result.Comparison{v, v}, templ.NopComponent),
	} {
		if got := html(t.Context(), t, page); strings.Contains(got, "<img src=x") || !strings.Contains(got, "&lt;img src=x&gt;") {
			t.Errorf("the %s page does not show the text as text", name)
		}
	}
}

func TestASharedPageLeadsOnlyToSharedPages(t *testing.T) {
	v := result.View{Report: sample.Report(t, "three-stage"), ID: "abc"}
	v.Extras = sample.Extras(t, v.Report)
	ctx := WithViewer(t.Context(), Viewer{SharePrefix: "/s/token"})
	for _, page := range append(runPages(v), SendPage(v), ComparePage(result.Comparison{v, v}, templ.NopComponent)) {
		text := html(ctx, t, page)
		for _, link := range addresses.FindAllStringSubmatch(text, -1) {
			if !strings.HasPrefix(link[1], "/s/token/") && !strings.HasPrefix(link[1], "/static/") && !strings.HasPrefix(link[1], "/help") {
				t.Errorf("a reader is sent to %s", link[1])
			}
		}
		if strings.Contains(text, `method="post"`) || strings.Contains(text, "hx-post") {
			t.Error("a reader is offered a form that changes something")
		}
	}
}
