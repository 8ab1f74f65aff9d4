package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// LongRunReplay shows what each long-run policy would have done through the record, with the lake carried over.
func (v View) LongRunReplay() Section {
	long, ok := v.YearAfterYear()
	if !ok {
		return Section{}
	}
	main, ok := long.replayed()
	if !ok {
		return Section{}
	}
	return long.scoped(Section{
		ID: longRunPrefix + "replay", Title: "Tested on " + v.recordName(), Lead: []string{long.carriedLead() + long.dearFailures(main)},
		Tables: []Table{long.carriedTable(main)}, Figures: long.forEachLake(View.carriedStorage, main),
	})
}

func (v View) carriedLead() string {
	record := v.longRun.Record
	years := record.Years
	text := fmt.Sprintf("Each policy was run through the %s from %s to %s, with %s carried over and on recorded prices in their order.",
		format.Plural(len(years), "complete year"), years[0].Name, years[len(years)-1].Name, v.theLakes())
	if record.Pairings > 1 {
		text += fmt.Sprintf(" That was done at each of %d pairings of the two records: the table has their means, and the years shown are those of a typical one.", record.Pairings)
	}
	var restarts []string
	for _, year := range years {
		if year.Restart {
			restarts = append(restarts, year.Name)
		}
	}
	if restarts != nil {
		restart := "the lake restarts from " + v.volume(v.Lake().Initial)
		if v.severalLakes() {
			restart = "the lakes restart from their initial storages"
		}
		text += fmt.Sprintf(" After %s in the inflows, %s in %s.", agree(len(restarts), "a gap", "gaps"), restart, format.List(restarts))
	}
	return text
}

// dearFailures says so if most of a policy's failures come with one year's prices, whatever the river did.
func (v View) dearFailures(p Policy) string {
	const fewest = 3
	counts, failing, most := map[string]int{}, len(p.Replay.FailingYears), ""
	for i, year := range v.longRun.Record.Years {
		if !p.Replay.ByYear[i].Held {
			if counts[year.Prices]++; counts[year.Prices] > counts[most] {
				most = year.Prices
			}
		}
	}
	if v.longRun.Record.Pairings < fewest || counts[most] < fewest || 3*counts[most] < 2*failing {
		return ""
	}
	return fmt.Sprintf(" There, %d of the %d years in which “%s” fails have the prices of %s: it fails for the price more than for the river.", counts[most], failing, p.Name, most)
}

func (v View) carriedTable(main Policy) Table {
	t := v.heldTable("The policies through the recorded years", main)
	if v.guaranteed() {
		t.Rows = append(t.Rows, v.replayRow("Longest run of failing years", "in any pairing", func(r *study.Replay) Cell {
			if r.LongestFailure == 0 {
				return Cell{Text: "None"}
			}
			return Cell{Text: format.Plural(r.LongestFailure, "year")}
		}))
	}
	money := v.writer(Money)
	mean := v.replayRow("Average gain", "on the record, beside the model's", func(r *study.Replay) Cell { return Cell{Text: money(r.MeanGain)} })
	spread := v.replayRow("Spread", "standard deviation of a year's gain", func(r *study.Replay) Cell { return Cell{Text: money(r.SDGain)} })
	for i, p := range v.Policies() {
		if mean.Cells[i].Aside = "model\u00a0" + money(p.ExpectedGain); p.Simulation != nil {
			spread.Cells[i].Aside = "model\u00a0" + money(p.Simulation.SDGain)
		}
	}
	t.Rows = append(t.Rows, mean, spread)
	return t
}

// carriedStorage centres each year on its label, so that the pointer reads the right one. A gap takes
// the room of one year.
func (v View) carriedStorage(p Policy) chart.Figure {
	f := chart.Figure{
		ID: v.siteID("replay-storage"), Title: p.Name + ": storage" + v.ofLake() + " through the recorded years", Guide: "Each year starts where the last one ended.",
		X: chart.Axis{Name: "Year"}, Y: v.storageAxis(), Data: v.carriedYears,
	}
	line := chart.Series{Name: f.Y.Name, Colour: p.Colour, Width: 1.25}
	var marks []chart.Series
	for i, year := range v.longRun.Record.Years {
		ran := p.Replay.ByYear[i]
		if year.Restart {
			line.Points = append(line.Points, chart.Point{X: float64(len(f.X.Labels)), Y: math.NaN()})
			f.X.Labels = append(f.X.Labels, "gap")
		}
		start := float64(len(f.X.Labels)) - 0.5
		f.X.Labels = append(f.X.Labels, year.Name)
		storages := v.storages(ran.Storage, ran.SiteStorages)
		for date, storage := range storages {
			if date > 0 || i == 0 || year.Restart {
				line.Points = append(line.Points, chart.Point{X: start + float64(date)/float64(len(v.Labels)), Y: storage})
			}
		}
		if year.Restart {
			marks = append(marks, chart.Series{Name: "Restart after a gap", Kind: chart.Dots, Colour: chart.Ink, Points: []chart.Point{{X: start, Y: storages[0]}}})
		}
		if !ran.Held {
			shade := chart.Box("Failing year", chart.Bad, chart.Point{X: start}, chart.Point{X: start + 1, Y: v.Lake().Capacity})
			shade.Opacity = 0.28
			marks = append(marks, shade)
		}
	}
	f.X.Min, f.X.Max = new(-0.5), new(float64(len(f.X.Labels))-0.5)
	f.Series = slices.Concat([]chart.Series{line}, marks, v.limitLines())
	if v.guaranteed() {
		f.Guide = v.carriedGuide(p.Replay.FailingYears)
	}
	return f
}

func (v View) carriedGuide(failing []string) string {
	const mostNamed = 12
	text := "Failing years are shaded: " + format.List(failing) + "."
	switch {
	case len(failing) == 0:
		text = "No year fails."
	case len(failing) > mostNamed:
		text = fmt.Sprintf("The %d failing years are shaded.", len(failing))
	}
	if v.promisesHere() > 1 {
		return text + " Each dashed limit counts only at its own dates."
	}
	for _, g := range v.levelsHere {
		text += " The dashed limit counts only " + v.dates(g.At) + "."
	}
	return text
}

// limitLines draws the guarantees' floors and ceilings across a chart of storages. The legend names
// them, as a label would lie under the line.
func (v View) limitLines() []chart.Series {
	var lines []chart.Series
	for i, g := range v.levelsHere {
		floor, ceiling := g.Limits(v.Lake().Table)
		for _, limit := range []*float64{floor, ceiling} {
			if limit != nil {
				line := chart.Horizontal("", *limit)
				line.Name = v.GuaranteeName(i) + ": " + v.limits(g)
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// carriedYears has a row for each policy and year of the pairing that is shown.
func (v View) carriedYears() chart.Table {
	t := chart.Table{Columns: []string{
		"Policy", "Year", "Prices of", v.column("Inflow", units.Volume), "Restart after a gap (1 or 0)", "Held (1 or 0)",
		v.column("Largest miss", units.Volume), withUnit("Gain", v.Instance.Currency),
	}}
	for _, date := range v.dateAxis().Labels {
		t.Columns = append(t.Columns, v.column("Storage: "+date, units.Volume))
	}
	for _, p := range v.Policies() {
		if p.Replay == nil {
			continue
		}
		for i, ran := range p.Replay.ByYear {
			year := v.longRun.Record.Years[i]
			row := []chart.Cell{
				chart.Str(p.Name), chart.Str(year.Name), chart.Str(year.Prices), v.number(units.Volume, year.Inflow), bit(year.Restart), bit(ran.Held),
				v.number(units.Volume, ran.Miss), chart.Num(ran.Gain),
			}
			for _, storage := range v.storages(ran.Storage, ran.SiteStorages) {
				row = append(row, v.number(units.Volume, storage))
			}
			t.Add(row...)
		}
	}
	return t
}
