package components

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/components/valley"
	"github.com/forebay-hydro/forebay/solver/units"
)

var runStyles = []string{"css/result.css", "css/runs.css"}

func resultFrame(title string) Page {
	return Page{Title: title, Charts: true, Styles: runStyles, Scripts: []string{"js/typed.js", "js/map.js"}}
}

// runFrame is for a run's own pages, which ask for what they lack.
func runFrame(title string, gaps Gaps) Page {
	page := resultFrame(title)
	page.Scripts = append(page.Scripts, "js/tabs.js")
	if page.HTMX, page.gaps = true, gaps; gaps != 0 {
		return withStyle(page, "css/coming.css")
	}
	return page
}

const (
	briefStyle   = "css/brief.css"
	outlookStyle = "css/outlook.css"
)

func withStyle(page Page, names ...string) Page {
	page.Styles = slices.Concat(page.Styles, names)
	return page
}

var valleyStyles = []string{valley.Style, "css/valley-result.css"}

func withValleyStyles(v result.View, page Page) Page {
	if len(v.Instance.Sites) == 0 {
		return page
	}
	return withStyle(page, valleyStyles...)
}

// resultPath is below the run's own, which an outlook takes.
func resultPath(v result.View) string {
	if v.Outlook != nil {
		return "/result"
	}
	return ""
}

// pickable lets the points of a section's figures start runs.
func pickable(v result.View, s result.Section, canRun bool) result.Section {
	if canRun {
		for i := range s.Figures {
			s.Figures[i].PickURL = runURL(v) + "/vary" + typedUnitsQuery(v.Units)
		}
	}
	return s
}

// Figures lists every chart of a run.
func Figures(v result.View) []chart.Figure {
	brief := v.Brief()
	all := slices.DeleteFunc([]chart.Figure{brief.Lake, brief.Years}, func(f chart.Figure) bool { return f.ID == "" })
	sections := []result.Section{v.Fan(), v.LongRunReplay()}
	if long, ok := v.YearAfterYear(); ok {
		sections = append(sections, operatingSections(long)...)
	}
	for _, part := range v.Valley() {
		sections = append(sections, part.Lakes)
	}
	pair := v.Pairing()
	sections = append(sections, pair.Gains, pair.SameYears,
		v.Gains(), v.Replay(), v.Prices(), v.Frontier(), v.Promises(), v.BadYears(), v.Caution(), v.OtherUsers(), v.StressTests(), v.StressMap(), v.Paths(), v.Inputs(),
		v.FitBesideRecord(), v.Method(), v.Search(),
	)
	for _, s := range append(sections, operatingSections(v)...) {
		all = append(all, s.Figures...)
	}
	return all
}

// operatingSections are those of one question, for every lake.
func operatingSections(v result.View) []result.Section {
	sections := []result.Section{v.FaithCurve()}
	for _, lake := range v.Lakes() {
		sections = append(sections, lake.Guide(), lake.AllRules(), lake.WaterValues())
	}
	return sections
}

func solvedOn(t time.Time) string { return "Solved on " + t.Format("2 January 2006") }

func runURL(v result.View) string { return "/runs/" + v.ID }

func chartsPath(v result.View) string { return runURL(v) + "/charts/" }

func served(ctx context.Context, f chart.Figure, dataPath string) chart.Figure {
	if dataPath != "" {
		f.DataURL = Link(ctx, dataPath+f.ID+".csv")
	}
	return f
}

// plain writes a number for a script, or for a field that nobody types in.
func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

var readTwoWays = regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`)

// typable writes a number for a field. 12.345 gets a fourth decimal, or it could be read as thousands.
func typable(v float64) string { return readTwoWays.ReplaceAllString(plain(v), "${0}0") }

// shown converts a figure of the report to the reader's unit, without the noise of doing so.
func shown(v result.View, kind units.Kind, value float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v.Units.Rounded(kind.Of(value)), 'g', 15, 64), 64)
	return short
}

func percentInput(p float64) string { return plain(math.Round(p*1e6) / 1e4) }

// rounded keeps the digits of an amount that the page's sentences show.
func rounded(amount float64) float64 {
	switch size := math.Abs(amount); {
	case size >= 1e6:
		return math.Round(amount/1e4) * 1e4
	case size >= 100:
		return math.Round(amount)
	}
	return math.Round(amount*100) / 100
}

func reportFrame(title string) Page {
	page := withStyle(withPairAssets(resultFrame(title)), briefStyle, outlookStyle)
	page.standalone = true
	return page
}

// ReportPolicy is the content security policy under which Report works: its own inline assets.
func ReportPolicy() string { return reportFrame("").inlinePolicy() }

// ReportPolicyOf is ReportPolicy for a run that may be of a valley, whose report has more styles.
func ReportPolicyOf(v result.View) string { return withValleyStyles(v, reportFrame("")).inlinePolicy() }
