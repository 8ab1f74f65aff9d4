package result

import (
	"math"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver/units"
)

// replayedYears has a row for each recorded year.
func (v View) replayedYears() chart.Table {
	t := chart.Table{Columns: []string{"Year", v.column("Inflow", units.Volume), "Guarantees could be kept (1 or 0)"}}
	if v.Record == nil {
		return t
	}
	for _, year := range v.Record.Years {
		t.Add(chart.Str(year.Name), v.number(units.Volume, year.Inflow), bit(year.Keepable))
	}
	for _, p := range v.Policies() {
		if p.Replay == nil {
			continue
		}
		t.Columns = append(t.Columns, p.Name+": held (1 or 0)", v.column(p.Name+": largest miss", units.Volume), withUnit(p.Name+": gain", v.Instance.Currency))
		for i, year := range p.Replay.ByYear {
			t.Rows[i] = append(t.Rows[i], bit(year.Held), v.number(units.Volume, year.Miss), chart.Num(year.Gain))
		}
	}
	return t
}

// replaySummary has the replay's figures as numbers, with a row for each policy.
func (v View) replaySummary() chart.Table {
	currency := v.Instance.Currency
	t := chart.Table{Columns: []string{
		"Policy", "Promised (0 to 1)", "Recorded years", "Held", "Share held (0 to 1)", "95% interval from", "95% interval to",
		"Share held out (0 to 1)", "Reliability (0 to 1)", "Resilience (0 to 1)", v.column("Vulnerability", units.Volume),
		withUnit("Average gain", currency), withUnit("With perfect foresight", currency),
	}}
	if v.hasLaterYears() {
		t.Columns = append(t.Columns, "Later years", "Share held in later years (0 to 1)")
	}
	if v.longRun != nil {
		t.Columns = append(t.Columns, "Longest run of failing years", withUnit("The model's average gain", currency),
			withUnit("Spread", currency), withUnit("The model's spread", currency))
	}
	for _, p := range v.Policies() {
		if p.Replay != nil {
			row := []chart.Cell{chart.Str(p.Name)}
			for _, x := range v.replayNumbers(p) {
				row = append(row, chart.Num(x))
			}
			t.Add(row...)
		}
	}
	return t
}

func (v View) replayNumbers(p Policy) []float64 {
	r, unknown := p.Replay, math.NaN()
	foresight := r.ForesightGain
	if v.longRun != nil {
		foresight = unknown
	}
	numbers := []float64{
		p.Probability, float64(r.Years), float64(r.Held), r.Probability, r.Low, r.High, *orElse(r.HeldOutProbability, unknown),
		r.Reliability, *orElse(r.Resilience, unknown), v.exact(units.Volume, r.Vulnerability), r.MeanGain, foresight,
	}
	if later := r.LaterYears; later != nil {
		numbers = append(numbers, float64(later.Years), later.Probability)
	} else if v.hasLaterYears() {
		numbers = append(numbers, unknown, unknown)
	}
	if v.longRun != nil {
		numbers = append(numbers, float64(r.LongestFailure), p.ExpectedGain, r.SDGain, spreadMeasure.Of(p).Simulated)
	}
	return numbers
}

func bit(set bool) chart.Cell {
	if set {
		return chart.Num(1)
	}
	return chart.Num(0)
}
