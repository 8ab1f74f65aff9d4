package result

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// A run with a long run answers two questions. A View is about this year, and its YearAfterYear is a
// second View about the other, so that the same wording, tables and figures serve both.

// The short names of the two questions.
const (
	ThisYear      = "This year"
	YearAfterYear = "Year after year"
)

// YearAfterYear returns the view of the long run, if that has been solved.
func (v View) YearAfterYear() (View, bool) {
	if v.LongRun == nil {
		return View{}, false
	}
	long := v.Report.YearAfterYear()
	long.Fit = v.Fit
	if v.Outlook != nil {
		v.missedThisYear = v.missedPromises()
	}
	v.longRun, v.Report, v.Coming = v.LongRun, long, v.Coming&study.PieceReplay
	if v.Extras != nil {
		v.Extras = &study.Extras{Operation: v.Extras.LongRunOperation}
	}
	return v, true
}

// questions has a view for each question that has been solved, the leading one first.
func (v View) questions() []View {
	if long, ok := v.YearAfterYear(); ok {
		return []View{long, v}
	}
	return []View{v}
}

// besideLongRun reports whether this is the view of this year, in a run that has or awaits a long run.
func (v View) besideLongRun() bool { return v.LongRun != nil || v.awaits(study.PieceLongRun) }

// Scope names the question that the view answers. It is empty for a run that answers only one.
func (v View) Scope() string {
	switch {
	case v.longRun != nil:
		return YearAfterYear
	case v.besideLongRun():
		return ThisYear + ", from " + v.startsAt()
	}
	return ""
}

// startsAt is the storage from which this year is solved, and when, if that is within the year.
func (v View) startsAt() string {
	first, storage := v.Instance.Start()
	text := v.volume(storage)
	if v.severalLakes() {
		var each []string
		for _, lake := range v.withShortNames().Lakes() {
			each = append(each, v.volume(lake.StartStorage())+lake.inLake())
		}
		if text = format.List(each); first > 0 {
			text += ","
		}
	}
	if first > 0 {
		return text + " in " + v.StageName(first)
	}
	return text
}

// aboutThisYear reports whether the view's figures could be taken for those of any year, and are not.
func (v View) aboutThisYear() bool { return v.besideLongRun() || v.Instance.StartsNow() }

// yearly writes an amount that is earned or lost in a year.
func (v View) yearly(amount float64) string {
	if v.aboutThisYear() {
		return v.money(amount) + " this year"
	}
	return v.money(amount) + " a year"
}

func (v View) yearlyMore(amount float64) string {
	if v.aboutThisYear() {
		return v.money(amount) + " more this year"
	}
	return v.money(amount) + " a year more"
}

// longRunPrefix keeps the long run's ids apart from this year's, which are released addresses.
const longRunPrefix = "long-run-"

// scoped labels a section and its figures with the view's question.
func (v View) scoped(s Section) Section {
	prefix := ""
	if v.longRun != nil {
		prefix = longRunPrefix
	}
	if s.Scope = v.Scope(); s.Scope != "" {
		s.Figures = labelled(s.Figures, s.Scope, prefix)
	}
	return s
}

func (v View) scopedFigure(f chart.Figure) chart.Figure {
	if f.ID == "" {
		return f
	}
	return v.scoped(Section{Figures: []chart.Figure{f}}).Figures[0]
}

func (v View) scopedData(t chart.Table) chart.Table { return withQuestion(t, v.Scope()) }

func labelled(figures []chart.Figure, scope, prefix string) []chart.Figure {
	for i, f := range figures {
		figures[i].ID, figures[i].Scope = prefix+f.ID, scope
		figures[i].Data = func() chart.Table { return withQuestion(f.Table(), scope) }
	}
	return figures
}

// withQuestion names the scope in a last column, so that no other moves and rows can be copied alone.
func withQuestion(t chart.Table, scope string) chart.Table {
	if scope == "" {
		return t
	}
	t.Rows = slices.Clone(t.Rows) // a figure may hand out the same table again
	for i, row := range t.Rows {
		t.Rows[i] = slices.Concat(row, make([]chart.Cell, len(t.Columns)-len(row)), []chart.Cell{chart.Str(scope)})
	}
	t.Columns = append(slices.Clip(t.Columns), "Question")
	return t
}
