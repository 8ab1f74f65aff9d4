package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Fan draws the storage over the whole year: as it has been, and as it may be. It has no figure without an outlook.
func (v View) Fan() Section {
	if v.Outlook == nil {
		return Section{}
	}
	s := Section{ID: "fan", Title: capitalise(v.theLakes()) + " through the year"}
	for _, lake := range v.Lakes() {
		s.Figures = append(s.Figures, lake.fanFigure())
	}
	return s
}

// fan has the shares of the years, and by date the storages of the lake in view that they do not pass.
func (v View) fan() (shares []float64, byDate [][]float64) {
	if v.site == 0 {
		return v.Outlook.FanShares, v.Outlook.Fan
	}
	advising, ok := v.policy(v.Outlook.Policy)
	if !ok {
		advising, _ = v.MainPolicy()
	}
	return ledgerShares, v.ledger(advising).Fan
}

// past is known of the main lake alone.
func (v View) past() []solver.PastStorage {
	if v.site > 0 {
		return nil
	}
	return v.now().Past
}

func (v View) fanFigure() chart.Figure {
	o := v.Outlook
	shares, fan := v.fan()
	f := chart.Figure{
		ID: v.siteID("outlook-storage"), Title: capitalise(v.theLake()) + " through the year", Y: v.storageAxis(),
		X:     chart.Axis{Name: "End of " + v.StageNoun(), Labels: append([]string{"Start"}, v.Labels...)},
		Guide: "Where the storage may go if the advice is followed.",
	}
	f.X.Min, f.X.Max = new(0.0), new(float64(len(v.Labels)))
	quantile := func(i int) (line []chart.Point) {
		for k, storages := range fan {
			line = append(line, chart.Point{X: float64(o.Stage + k), Y: storages[i]})
		}
		return line
	}
	// The shares lie evenly about the median, so each band takes one from either end.
	last := len(shares) - 1
	for i := range last / 2 {
		band := chart.Band(wholePercent(shares[last-i]-shares[i])+" of outcomes", chart.Water, quantile(i), quantile(last-i))
		if i > 0 {
			band.Colour, band.Opacity = chart.Chance, 0.25
		}
		f.Series = append(f.Series, band)
	}
	soFar := chart.Series{Name: "So far", Kind: chart.MarkedLine, Colour: chart.Ink}
	for _, past := range v.past() {
		soFar.Points = append(soFar.Points, chart.Point{X: float64(past.Stage), Y: past.Storage})
	}
	if soFar.Points = append(soFar.Points, chart.Point{X: float64(o.Stage), Y: v.StartStorage()}); len(soFar.Points) == 1 {
		soFar.Name, soFar.Kind = "Now", chart.Dots
	}
	f.Series = append(f.Series, chart.Series{Name: "Middle outcome", Colour: chart.Chance, Points: quantile(last / 2)}, soFar)
	for i := range v.levelsHere {
		f.Series = append(f.Series, v.zonesFrom(0, i)...)
	}
	if v.promisesHere() > 0 {
		f.Guide += " A promise is broken in its shaded zone."
	}
	if use := o.Forecast; use != nil && o.Stage+use.Stages < len(v.Labels) {
		f.Series = append(f.Series, chart.Vertical("Forecast ends", float64(o.Stage+use.Stages)))
	}
	f.Data = v.fanTable
	return f
}

func (v View) fanTable() chart.Table {
	o, dates := v.Outlook, append([]string{"Start"}, v.Labels...)
	shares, fan := v.fan()
	t := chart.Table{Columns: []string{"End of " + v.StageNoun(), v.column("So far", units.Volume)}}
	for _, share := range shares {
		t.Columns = append(t.Columns, v.column(wholePercent(share)+" stay under", units.Volume))
	}
	for _, past := range v.past() {
		t.Add(append([]chart.Cell{chart.Str(dates[past.Stage]), v.number(units.Volume, past.Storage)}, make([]chart.Cell, len(shares))...)...)
	}
	for k, storages := range fan {
		row := []chart.Cell{chart.Str(dates[o.Stage+k]), {}}
		if k == 0 {
			row[1] = v.number(units.Volume, v.StartStorage())
		}
		for _, storage := range storages {
			row = append(row, v.number(units.Volume, storage))
		}
		t.Add(row...)
	}
	return t
}

// outlookSheets hold the outlook's figures, and the traces as they were given.
func (v View) outlookSheets() []Sheet {
	if v.Outlook == nil {
		return nil
	}
	page := v.ForOperators()
	preface := append([]string{"Outlook from " + v.period(), page.Answer.Sentence}, page.Answer.Details...)
	for _, note := range page.Notes {
		preface = append(preface, note.Name+": "+note.Value)
	}
	return []Sheet{
		{Name: "Outlook", Table: v.releaseData(), Preface: preface}, {Name: "Outlook odds", Table: v.oddsData()},
		{Name: "Outlook storage", Table: v.byLake(View.fanTable)}, {Name: "Forecast", Table: v.traceData()},
	}
}

func (v View) releaseData() chart.Table {
	t := chart.Table{Columns: []string{
		v.column("Price", units.PerEnergy), v.column("Inflow", units.Volume), v.column("Release", units.Volume), v.column("Mean flow", units.Flow),
		v.column("Spill", units.Volume), v.column("Lake after it", units.Volume),
	}}
	for i := range v.Outlook.Promises {
		t.Columns = append(t.Columns, v.GuaranteeName(i)+": odds after it (0 to 1)")
	}
	shared := make([]bool, len(v.Outlook.Advice.Sites))
	for site := range shared {
		shared[site] = slices.ContainsFunc(slices.Concat(v.Outlook.ByPrice, v.Outlook.ByInflow), func(r study.OutlookRelease) bool {
			return takenByOthers(v.At(site).StartStorage(), r.Sites[site]) != 0
		})
		names := []string{"Own inflow", "From above", "Turbined", "Spilt", "Pumped up", "Storage after it"}
		if shared[site] {
			names = append(names, othersTake)
		}
		for _, name := range names {
			t.Columns = append(t.Columns, v.column(v.At(site).Labelled(name), units.Volume))
		}
	}
	add := func(r study.OutlookRelease) {
		row := []chart.Cell{
			v.number(units.PerEnergy, r.Price), v.number(units.Volume, r.Inflow), v.number(units.Volume, r.Release), v.number(units.Flow, v.meanFlow(r.Release)),
			v.number(units.Volume, r.Spill), v.number(units.Volume, r.Storage),
		}
		for _, p := range r.Probabilities {
			row = append(row, chart.Num(p))
		}
		for site, s := range r.Sites {
			for _, volume := range []float64{s.Inflow, s.FromAbove, s.Release, s.Spill, s.Pumped, s.Storage} {
				row = append(row, v.number(units.Volume, volume))
			}
			if shared[site] {
				row = append(row, v.number(units.Volume, takenByOthers(v.At(site).StartStorage(), s)))
			}
		}
		t.Add(row...)
	}
	for _, r := range v.Outlook.ByPrice {
		add(r)
	}
	for _, r := range v.Outlook.ByInflow {
		if r.Inflow != v.Outlook.Advice.Inflow {
			add(r)
		}
	}
	return t
}

func (v View) oddsData() chart.Table {
	t := chart.Table{Columns: []string{"Promise"}}
	for name := range strings.SplitSeq("Promised;Odds;At best;Without the forecast;At best without it;Next year;At best next year", ";") {
		t.Columns = append(t.Columns, name+" (0 to 1)")
	}
	for i, p := range v.Outlook.Promises {
		unknown := study.Odds{Probability: math.NaN(), MaxProbability: math.NaN()}
		row := []chart.Cell{chart.Str(v.GuaranteeName(i)), chart.Num(p.Asked)}
		for _, odds := range []*study.Odds{&p.Odds, p.WithoutForecast, (*study.Odds)(p.NextYear)} {
			row = append(row, chart.Num(orElse(odds, unknown).Probability), chart.Num(orElse(odds, unknown).MaxProbability))
		}
		t.Add(row...)
	}
	return t
}

func (v View) traceData() chart.Table {
	t, f := chart.Table{Columns: []string{"Trace"}}, v.Instance.Forecast
	if f == nil || len(f.Traces) == 0 {
		return t
	}
	for k := range f.Traces[0] {
		name := fmt.Sprintf("Period %d", k+1)
		if k == 0 && f.Start != "" {
			name += ", from " + f.Start
		}
		t.Columns = append(t.Columns, v.column(name, units.Volume))
	}
	for i, trace := range f.Traces {
		row := []chart.Cell{chart.Num(float64(i + 1))}
		for _, inflow := range trace {
			row = append(row, v.number(units.Volume, inflow))
		}
		t.Add(row...)
	}
	return t
}
