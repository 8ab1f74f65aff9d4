package components

import (
	"math"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// ReservoirHead is a saved reservoir as lists show it. LastDate is its latest outlook's, such as 2027-04-01.
type ReservoirHead struct {
	ID, Name string
	Revision int
	Outlooks int
	LastDate string
}

func (r ReservoirHead) path() string { return "/reservoirs/" + r.ID }

// ReservoirView is a saved reservoir's page.
type ReservoirView struct {
	ReservoirHead
	// Study has the reservoir's instance and the labels of its stages, and no figures.
	Study   result.View
	Outlook OutlookForm
	Rows    []OutlookRow
	Records RecordsForm
}

// volume writes all of a lake's volumes alike, to about four digits of its capacity.
func (r ReservoirView) volume(hm3 float64) string {
	decimals := max(3-int(math.Floor(math.Log10(r.Study.Instance.Reservoir.Capacity))), 0)
	return r.Study.Units.Fixed(units.Volume.Of(hm3), decimals) + "\u00a0" + r.Study.Unit(units.Volume)
}

// level writes all of the outlooks' levels with the decimals of the finest, up to two.
func (r ReservoirView) level(metres float64) string {
	decimals := 0
	for _, row := range r.Rows {
		if row.Outlook != nil && row.Outlook.Level != nil {
			_, fraction, _ := strings.Cut(format.Exact(r.Study.Units.Rounded(units.Level.Of(*row.Outlook.Level))), ".")
			decimals = min(max(decimals, len(fraction)), 2)
		}
	}
	return r.Study.Units.Write(units.Level.Of(metres), func(level float64) string { return format.Fixed(level, decimals) })
}

// TypedForm is what a form's controls hold, with the faults found in them. Both go by the controls'
// names, and a fault that has no control stands at the top.
type TypedForm struct {
	Values url.Values
	Faults solver.FieldErrors
}

func (f TypedForm) fault(name string) string {
	var messages []string
	for _, fault := range f.Faults {
		if fault.Field == name && !slices.Contains(messages, fault.Message) {
			messages = append(messages, fault.Message)
		}
	}
	return strings.Join(messages, " ")
}

// inUse reports whether a control whose name starts with one of the prefixes has a value or a fault.
func (f TypedForm) inUse(prefixes ...string) bool {
	named := func(name string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	}
	for name := range f.Values {
		if named(name) && strings.TrimSpace(f.Values.Get(name)) != "" {
			return true
		}
	}
	return slices.ContainsFunc(f.Faults, func(fault solver.FieldError) bool { return named(fault.Field) })
}

// OutlookForm asks where a reservoir's year stands.
type OutlookForm struct {
	TypedForm
	Periods []OutlookPeriod
	Lakes   []OutlookLake
	// Exceedances are the percentages for which a season's volume can be typed.
	Exceedances []string
}

// OutlookLake names the controls that say how full a lake is, and in which unit. Site is its place in the valley.
type OutlookLake struct {
	Site                 int
	Control, UnitControl string
	HasLevels            bool
}

func (l OutlookLake) label(in solver.Instance) string {
	what := "Storage"
	if l.HasLevels {
		what = "Level or storage"
	}
	if len(in.Sites) > 0 {
		return what + " of " + in.SiteLabel(l.Site)
	}
	return what + " on that day"
}

// ofMain says whose figures a column of the outlooks has, where there are several sites.
func (r ReservoirView) ofMain() string {
	if len(r.Study.Instance.Sites) == 0 {
		return ""
	}
	return " of " + r.Study.Instance.SiteLabel(0)
}

// OutlookPeriod is a period at whose start an outlook may begin.
type OutlookPeriod struct {
	Value, Name string
	// Missed lists the promises that an earlier outlook of its year had as missed.
	Missed []string
	// Unrecorded is set where the inflow of the period before is not on record.
	Unrecorded bool
}

func (f OutlookForm) asksForInflows() bool {
	return f.inUse("now.recent_inflows") || slices.ContainsFunc(f.Periods, func(p OutlookPeriod) bool { return p.Unrecorded && p.Value == f.Values.Get("period") })
}

// OutlookRow is an outlook in its reservoir's list. Its figures are nil until it is done.
type OutlookRow struct {
	RunView
	Date    string
	Outlook *OutlookFigures
}

// OutlookFigures has the Level where that was given. Forecast is "traces", "season" or empty.
type OutlookFigures struct {
	Storage, Release float64
	Level            *float64
	Forecast         string
	Promises         []PromiseFigures
}

// PromiseFigures say how a promise stands in an outlook.
type PromiseFigures struct {
	Name         string
	Probability  float64
	Missed, Over bool
}

func (f OutlookFigures) forecastText() string {
	return map[string]string{"": "None", "traces": "Traces", "season": "A season's volume"}[f.Forecast]
}

func (p PromiseFigures) oddsText() string {
	switch {
	case p.Missed:
		return "Missed"
	case p.Over:
		return "Dates passed"
	}
	return format.Probability(p.Probability)
}

// RecordsForm appends to a reservoir's records.
type RecordsForm struct {
	TypedForm
	Records []RecordEnd
	// Done says what the last post changed, and Warnings what was doubtful in it.
	Done     string
	Warnings []string
}

// RecordEnd says how far a record goes, and offers periods to type.
type RecordEnd struct {
	// Kind is "inflow" or "price", Step "month" or "week", and Span such as "Jan 1961 to Mar 2027".
	Kind, Step, Span string
	Periods          []RecordPeriod
	// Site is the place in the valley of a site whose own inflows these are, and SiteName its name.
	Site     int
	SiteName string
}

// RecordPeriod is the control for one period's value. Recorded is the value on record, if there is one.
type RecordPeriod struct{ Control, Name, Recorded string }

func (r RecordEnd) title() string {
	if r.Kind == "price" {
		return "Prices"
	}
	if r.Site > 0 {
		return "Own inflows of " + r.SiteName
	}
	return "Inflows"
}

// Control starts the names of the record's typed values, and is that of their faults together.
func (r RecordEnd) Control() string { return solver.SitePath(r.Site) + r.Kind }

// UnitControl names the list that says what a bare inflow is.
func (r RecordEnd) UnitControl() string { return r.Control() + "_unit" }

// UploadControl names the field in which the record's upload keeps its result.
func (r RecordEnd) UploadControl() string { return upload.Restored(r.Kind, "").At(r.Site).Field }

// SaveView offers to save a run as a new reservoir, or in place of one of the Others.
type SaveView struct {
	TypedForm
	Run    RunView
	Others []ReservoirHead
}

// ReplaceView asks before a run's inputs take the place of a reservoir's. Losses are what its records would lose.
type ReplaceView struct {
	ReservoirHead
	Run     RunView
	Losses  []string
	Problem string
}

func dateText(date string) string {
	day, err := time.Parse(time.DateOnly, date)
	if err != nil {
		return date
	}
	return day.Format("2 Jan 2006")
}

func reservoirFrame(title string) Page {
	return Page{Title: title, Charts: true, HTMX: true, Styles: []string{"css/runs.css", "css/reservoir.css"}, Scripts: []string{"js/reservoir.js", refreshScript, "js/live.js"}}
}
