package result

import (
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
)

var monthNames = func() map[string]string {
	names := map[string]string{}
	for m := time.January; m <= time.December; m++ {
		names[m.String()[:3]], names[m.String()] = m.String(), m.String()
	}
	return names
}()

// StageNoun says what a stage is: "month", "week" or "period".
func (v View) StageNoun() string {
	switch {
	case !slices.ContainsFunc(v.Labels, func(label string) bool { return monthNames[label] == "" }):
		return "month"
	case len(v.Labels) == 52 || len(v.Labels) == 53:
		return "week"
	}
	return "period"
}

// StageName writes stage t as a sentence would: "July", "week 27".
func (v View) StageName(t int) string {
	label := v.Labels[t]
	if month := monthNames[label]; month != "" {
		return month
	}
	if number := strings.TrimLeft(strings.TrimPrefix(label, "W"), "0"); strings.Trim(number, "0123456789") == "" && number != "" {
		return v.StageNoun() + " " + number
	}
	return label
}

// dates says when the storage is tested: "at the end of July and August".
func (v View) dates(at []int) string {
	var words []string
	spans := consecutive(at)
	for _, span := range spans {
		if span.last-span.first >= 3 {
			if len(spans) == 1 {
				return "at the end of every " + v.StageNoun() + " from " + v.dateName(span.first) + " to " + v.dateName(span.last)
			}
			words = append(words, v.dateName(span.first)+" to "+v.dateName(span.last))
			continue
		}
		for date := span.first; date <= span.last; date++ {
			words = append(words, v.dateName(date))
		}
	}
	return "at the end of " + format.List(words)
}

// when says so of a guarantee. An outflow is that of the whole stage that ends on a date: "in July and August".
func (v View) when(g solver.Guarantee) string {
	if g.CapsOutflow() {
		return "in " + strings.TrimPrefix(v.dates(g.At), "at the end of ")
	}
	return v.dates(g.At)
}

func (v View) dateName(date int) string {
	if date < 1 {
		return "the year before"
	}
	return v.StageName(date - 1)
}

type span struct{ first, last int }

func consecutive(dates []int) []span {
	var spans []span
	for _, date := range slices.Sorted(slices.Values(dates)) {
		if n := len(spans); n > 0 && date <= spans[n-1].last+1 {
			spans[n-1].last = date
		} else {
			spans = append(spans, span{date, date})
		}
	}
	return spans
}

// FirstStage is the one that the run starts with. Its policies, paths and tables know no earlier.
func (v View) FirstStage() int {
	first, _ := v.Instance.Start()
	return first
}

// stages yields the number and the label of each from the first on.
func (v View) stages(yield func(int, string) bool) {
	for t := v.FirstStage(); t < len(v.Labels); t++ {
		if !yield(t, v.Labels[t]) {
			return
		}
	}
}

// stageAxis has a position for each of those.
func (v View) stageAxis() chart.Axis {
	return chart.Axis{Name: capitalise(v.StageNoun()), Labels: v.Labels[v.FirstStage():]}
}

// dateAxis has a position for the start, and one for the end of each stage.
func (v View) dateAxis() chart.Axis {
	start := "Start"
	if v.FirstStage() > 0 {
		start = "Now"
	}
	return chart.Axis{Name: "End of " + v.StageNoun(), Labels: append([]string{start}, v.stageAxis().Labels...)}
}

// capitalise and lowerFirst are for Forebay's own words. A name in quotes stays as it is.
func capitalise(words string) string { return withFirst(unicode.ToUpper, words) }

func lowerFirst(words string) string { return withFirst(unicode.ToLower, words) }

func withFirst(change func(rune) rune, words string) string {
	first, size := utf8.DecodeRuneInString(words)
	return string(change(first)) + words[size:]
}
