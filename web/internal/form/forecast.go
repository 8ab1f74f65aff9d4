package form

import (
	"regexp"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/studyform"
	"github.com/forebay-hydro/forebay/components/upload"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/ahead"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

const (
	forecastGivenField = "forecast.given"
	typedSeason        = "season"
	seasonFromField    = "forecast.season.from"
	seasonToField      = "forecast.season.to"
	exceedancePath     = "forecast.season.exceedance"
)

type forecastDraft struct {
	// given is typedSeason, or empty for what the upload panel holds.
	given string
	held  *solver.Forecast
	// undated marks traces that came with neither dates nor a step.
	undated *undatedTraces

	from, to               *int
	probabilities, volumes []float64
	// rest is what a season came with that has no control.
	rest *solver.Forecast
}

// undatedTraces remembers how many periods the year had when such traces were given.
type undatedTraces struct {
	Fingerprint string `json:"fingerprint"`
	Periods     int    `json:"periods"`
}

func forecastOf(f *solver.Forecast, periods int) forecastDraft {
	switch {
	case f == nil:
		return forecastDraft{}
	case len(f.Traces) > 0 && f.Start == "" && f.Step == "":
		return forecastDraft{held: f, undated: &undatedTraces{fingerprint(f.Traces), periods}}
	case len(f.Traces) > 0 || f.Season == nil || f.Season.From == nil || f.Season.To == nil:
		return forecastDraft{held: f}
	}
	rest, season := *f, *f.Season
	d := forecastDraft{given: typedSeason, from: season.From, to: season.To, rest: &rest}
	for _, level := range season.Exceedance {
		d.probabilities, d.volumes = append(d.probabilities, level.Probability), append(d.volumes, level.Volume)
	}
	season.From, season.To, season.Exceedance = nil, nil, nil
	rest.Season = &season
	return d
}

func (d forecastDraft) forecast() *solver.Forecast {
	if d.given != typedSeason {
		return d.held
	}
	f := d.rest
	if f == nil || f.Season == nil {
		f = &solver.Forecast{Season: &solver.Season{}}
	}
	f.Season.From, f.Season.To, f.Season.Exceedance = d.from, d.to, nil
	for i := range min(len(d.probabilities), len(d.volumes)) {
		f.Season.Exceedance = append(f.Season.Exceedance, solver.Exceedance{Probability: d.probabilities[i], Volume: d.volumes[i]})
	}
	return f
}

func forecastGroup(d *draft) group {
	f := &d.forecast
	n, placing := len(d.labels), []string{nowStageField, nowDateField}
	lasts := slices.Concat(periodOptions(d.labels, 0, ""), periodOptions(d.labels, n, ", a year later"))
	firsts := slices.Concat(lasts, periodOptions(d.labels[1:], 1-n, ", a year before"))
	season := group{id: "season", title: "The season", redrawn: true, when: when(forecastGivenField, typedSeason), paths: []string{"forecast"}, needs: placing, fields: []field{
		{name: "forecast.rest", bind: unseen(&f.rest)},
		{name: seasonFromField, label: "First {period}", fullLabel: "First {period} of the season", missing: "Choose where the season starts.",
			needs: seasonToField, bind: periodChoice(&f.from, "Choose…", firsts)},
		{name: seasonToField, label: "Last {period}", fullLabel: "Last {period} of the season", missing: "Choose where the season ends.",
			needs: seasonFromField, bind: periodChoice(&f.to, "Choose…", lasts), check: f.checkOrder},
		{name: exceedancePath + ".probability", label: "Chances of exceeding", initial: "90 %; 50 %; 10 %", missing: "Enter chances such as 90 %; 50 %; 10 %.",
			bind: probabilities(&f.probabilities), help: "With semicolons between. 90 % goes with a low volume."},
		{name: exceedancePath + ".volume", label: "Volumes", fullLabel: "Volumes of the season", unit: "{volume}", missing: "Enter a volume for each chance.",
			paths: []string{exceedancePath}, needs: exceedancePath + ".probability", bind: d.listIn(units.Volume, &f.volumes), check: f.checkVolumes, help: "One for each chance, in the same order."},
	}}
	return group{id: "now-forecast", needs: placing, groups: []group{season}, fields: []field{
		{name: forecastGivenField, label: "A forecast, if you have one", paths: []string{},
			bind: text(&f.given).as(studyform.Radios, option{"", "From a file or a paste"}, option{typedSeason, "A season's volume that I type"})},
		{name: "forecast.undated", bind: unseen(&f.undated)},
		{name: upload.ForecastField, label: "Inflow forecast", when: when(forecastGivenField, ""), bind: uploaded(&f.held, ahead.Forecast),
			check: func() error { return f.checkPeriods(len(d.labels)) }},
	}}
}

func (d *forecastDraft) checkOrder() error {
	if d.from != nil && d.to != nil && *d.to < *d.from {
		return typed.Errorf("The season ends before it begins. If it runs past the year's end, choose one that is marked “a year later”.")
	}
	return nil
}

func (d *forecastDraft) checkVolumes() error {
	if chances, volumes := len(d.probabilities), len(d.volumes); chances > 0 && chances != volumes {
		return typed.Errorf("There are %s and %s. Give one volume for each chance.", format.Plural(chances, "chance"), format.Plural(volumes, "volume"))
	}
	return nil
}

// checkPeriods keeps a month's volumes from being taken for a week's.
func (d *forecastDraft) checkPeriods(periods int) error {
	if d.held != nil && d.undated != nil && d.undated.Periods != periods && d.undated.Fingerprint == fingerprint(d.held.Traces) {
		return typed.Errorf("These traces were given for a year of %d periods, and it now has %d. Give the forecast again, or remove it.", d.undated.Periods, periods)
	}
	return nil
}

// uploaded binds what a components.ForecastUpload holds.
func uploaded[T solver.Forecast | solver.Series](target **T, decode func(string) (*T, error)) binding {
	return bound(studyform.Record, target, ahead.Value, func(text string, _ typed.Mark) (*T, error) { return decode(text) })
}

// chanceItem is one of a list with no semicolons, as in "90 % 50 % 10 %" or "0.9, 0.5, 0.1".
var chanceItem = regexp.MustCompile(`[^\s%]*[^\s%,](\s*%)?`)

func probabilities(target *[]float64) binding {
	write := func(values []float64) string {
		items := make([]string, len(values))
		for i, value := range values {
			items[i] = typed.FormatProbability(value)
		}
		return strings.Join(items, "; ")
	}
	return bound(studyform.List, target, write, func(text string, _ typed.Mark) (values []float64, err error) {
		items := strings.Split(strings.Trim(text, "; "), ";")
		if spaced := chanceItem.FindAllString(text, -1); !strings.Contains(text, ";") && len(spaced) > 1 {
			items = spaced
		}
		for _, item := range items {
			value, err := typed.Probability(strings.TrimSpace(item))
			if err != nil {
				return nil, err
			}
			values = append(values, value)
		}
		return values, nil
	})
}
