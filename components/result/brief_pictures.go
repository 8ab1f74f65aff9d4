package result

import (
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// options sets the ways to run the lake one under the other, and says which row is advised.
func (v View) options(advised course) (t Table, row int) {
	t = Table{Title: "Ways to run " + v.theWhole(), Corner: "Policy", Columns: []Heading{{Name: "Earns"}}}
	money, cheapest := v.writer(Money), v.Chance != nil && v.Chance.Feasible
	notes := map[study.PolicyName]string{study.PolicyPractice: "", study.PolicyUnconstrained: ""}
	if v.guaranteed() {
		held := "Promise holds"
		if v.several() {
			held = "All hold together"
		}
		t.Columns = append(t.Columns, Heading{Name: held})
		notes[study.PolicyUnconstrained], notes[study.PolicyChance] = "gain alone", "comes closest"
		if cheapest {
			notes[study.PolicyChance], notes[study.PolicyGoodFaith] = "the cheapest way", v.faithMeans()
		}
	} else if notes[study.PolicyCautious] = "better bad years"; advised.policy.Simulation != nil {
		t.Columns = append(t.Columns, Heading{Name: "Bad year (1 in 20)"})
	}
	row = -1
	for _, p := range v.Policies() {
		note, listed := notes[p.key]
		isAdvised := p.key == advised.policy.key
		if same := p.twin || p.key == study.PolicyGoodFaith && p.ExpectedGain == v.Chance.ExpectedGain; !isAdvised && (!listed || same) {
			continue
		}
		r := Row{Heading: Heading{Name: p.Name, Note: note, Colour: p.Colour}, Cells: []Cell{{Text: money(p.ExpectedGain)}}}
		if v.guaranteed() {
			r.Cells = append(r.Cells, Cell{Text: format.Probability(p.Probability), Share: new(p.Probability)})
		} else if len(t.Columns) > 1 && p.Simulation != nil {
			r.Cells = append(r.Cells, Cell{Text: money(p.Simulation.Quantile05)})
		}
		if isAdvised && advised.adopt {
			row = len(t.Rows)
		}
		t.Rows = append(t.Rows, r)
	}
	return t, row
}

// briefPicture is of the first lake with a promised level, or else of the outflow that a promise caps.
func (v View) briefPicture(p Policy) chart.Figure {
	if v.hasDepth() && !v.HasLevel() && len(p.Water.Sites) > 0 {
		f := v.of(v.Instance.Guarantees[0]).outflowFigure(p)
		f.ID = "brief-lake"
		return f
	}
	return v.Mapped().briefLake(p)
}

// briefLake draws the simulated years of a policy as a band, with a few that fail on their own.
func (v View) briefLake(p Policy) chart.Figure {
	if p.Simulation == nil || len(p.Simulation.Paths) == 0 {
		return chart.Figure{}
	}
	const mostDrawn = 20 // more lines would hide the rest
	paths := p.Simulation.Paths
	f := chart.Figure{
		ID: "brief-lake", Title: capitalise(v.theLake()) + " under “" + p.Name + "”", X: v.dateAxis(), Y: v.storageAxis(),
		Guide: format.Plural(len(paths), "simulated year") + ".",
	}
	var missed [][]chart.Point
	held := slices.DeleteFunc(slices.Clone(paths), func(path study.Path) bool {
		if !path.Held {
			missed = append(missed, chart.Indexed(v.pathStorages(path)))
		}
		return !path.Held
	})
	band := "All years"
	if v.guaranteed() {
		band, f.Guide = "Years kept", yearsOf(len(missed), len(paths))+" "+agree(len(missed), "misses", "miss")+" a promise."
		if !v.several() {
			f.Guide = yearsOf(len(missed), len(paths)) + " " + agree(len(missed), "misses", "miss") + " " + v.theLevel() + "."
		}
	}
	if len(missed) > mostDrawn {
		band, held, missed = "All years", paths, nil
	}
	if len(held) > 0 {
		f.Series = append(f.Series, chart.Band(band, p.Colour, v.rankedStorage(held, 0), v.rankedStorage(held, 1)))
	}
	if len(missed) > 0 {
		f.Series = append(f.Series, chart.Bundle("Years missed", chart.Bad, missed))
	}
	lines := []chart.Series{{Name: "Typical", Colour: p.Colour, Width: 2.5, Points: v.rankedStorage(paths, 0.5)}}
	if free, ok := v.policy(study.PolicyUnconstrained); ok && v.guaranteed() && !free.twin && free.Simulation != nil {
		lines = append(lines, chart.Series{Name: "Typical, no promise", Colour: free.Colour, Dashed: true, Points: v.rankedStorage(free.Simulation.Paths, 0.5)})
	}
	f.Data = chart.Figure{X: f.X, Y: f.Y, Series: append([]chart.Series{
		{Name: "Lowest", Points: v.rankedStorage(paths, 0)}, {Name: "Highest", Points: v.rankedStorage(paths, 1)},
	}, lines...)}.Table
	f.Series = append(f.Series, lines...)
	for _, zone := range v.forbiddenZones() {
		if zone.Name != "" {
			zone.Name = "Promise broken"
		}
		f.Series = append(f.Series, zone)
	}
	return f
}

// rankedStorage takes at each date the storage of that rank among the paths, from 0 for the lowest to 1.
func (v View) rankedStorage(paths []study.Path, rank float64) []chart.Point {
	line, storages := make([]float64, len(paths[0].Storage)), make([]float64, len(paths))
	for date := range line {
		for i, path := range paths {
			storages[i] = v.pathStorages(path)[date]
		}
		slices.Sort(storages)
		line[date] = storages[int(rank*float64(len(paths)-1))]
	}
	return chart.Indexed(line)
}

// briefYears has a bar for each recorded year, and marks those in which a policy fails.
func (v View) briefYears(p Policy) chart.Figure {
	if _, replayed := v.replayed(); !replayed || p.Replay == nil || !v.guaranteed() {
		return chart.Figure{}
	}
	f := chart.Figure{
		ID: "brief-years", Title: "Inflow of each recorded year", Guide: "No year misses.", Size: chart.Short,
		X: chart.Axis{Name: "Year"}, Y: v.volumeAxis("Inflow"),
	}
	bars := chart.Series{Name: f.Y.Name, Kind: chart.Bars, Colour: chart.Water, Opacity: 0.55}
	missed := chart.Series{Name: "Missed", Kind: chart.Dots, Colour: chart.Bad}
	table := chart.Table{Columns: []string{"Year", v.column("Inflow", units.Volume), "Held (1 or 0)"}}
	for i, ran := range p.Replay.ByYear {
		name, inflow := v.recordedYear(i)
		point := chart.Point{X: float64(i), Y: inflow}
		if f.X.Labels, bars.Points = append(f.X.Labels, name), append(bars.Points, point); !ran.Held {
			missed.Points = append(missed.Points, point)
		}
		table.Add(chart.Str(name), v.number(units.Volume, inflow), bit(ran.Held))
	}
	if f.Series = []chart.Series{bars}; len(missed.Points) > 0 {
		f.Guide, f.Series = "Dots mark the years missed.", append(f.Series, missed)
	}
	if v.longRun != nil && v.longRun.Record.Pairings > 1 {
		f.Guide = f.Guide[:len(f.Guide)-1] + ", on one typical run of prices."
	}
	f.Data = func() chart.Table { return table }
	return f
}

func (v View) recordedYear(i int) (name string, inflow float64) {
	if v.longRun != nil {
		year := v.longRun.Record.Years[i]
		return year.Name, year.Inflow
	}
	return v.Record.Years[i].Name, v.Record.Years[i].Inflow
}
