package result

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/study"
)

// Paths follows the storage and the gain through the first simulated years, policy by policy.
func (v View) Paths() Section {
	policies := v.simulated()
	if len(policies) == 0 {
		return Section{}
	}
	s := Section{ID: "paths", Title: "Storage and gain under each policy", Lead: []string{
		v.Mapped().typicalCourse(policies) + "Every policy meets the same " + format.Plural(len(policies[0].Simulation.Paths), "simulated year") + ". Each line is one of them.",
	}}
	low := chart.Point{Y: v.now().Gain}
	high := low
	for _, p := range policies {
		for _, path := range p.Simulation.Paths {
			for _, gain := range path.Gain {
				low.Y, high.Y = min(low.Y, gain), max(high.Y, gain)
			}
		}
	}
	for _, p := range policies {
		gains := v.gainPaths(p)
		gains.Series = append(gains.Series, chart.Extent(low, high))
		for _, lake := range v.promisedLakes() {
			s.Figures = append(s.Figures, lake.storagePaths(p))
		}
		s.Figures = append(s.Figures, gains)
	}
	return v.scoped(s)
}

// typicalCourse says when the main policy has the lake at its lowest and highest, in the middle one of its years.
func (v View) typicalCourse(drawn []Policy) string {
	main, _ := v.MainPolicy()
	i := slices.IndexFunc(drawn, func(p Policy) bool { return p.key == main.key })
	if i < 0 || len(main.Simulation.Paths) == 0 {
		return ""
	}
	ends := v.rankedStorage(main.Simulation.Paths, 0.5)[1:]
	byStorage := func(a, b chart.Point) int { return cmp.Compare(a.Y, b.Y) }
	low, high := slices.MinFunc(ends, byStorage), slices.MaxFunc(ends, byStorage)
	subject := v.either(" ", ", ") + v.theLake()
	if low.Y == high.Y {
		return fmt.Sprintf("Under “%s”%s typically stays at %s. ", main.Name, subject, v.roughVolume(low.Y))
	}
	at := func(p chart.Point) string {
		return fmt.Sprintf("at the end of %s, with %s", v.dateName(v.FirstStage()+int(p.X)), v.roughVolume(p.Y))
	}
	return fmt.Sprintf("Under “%s”%s is typically lowest %s, and highest %s. ", main.Name, subject, at(low), at(high))
}

func (v View) storagePaths(p Policy) chart.Figure {
	f := chart.Figure{
		ID: v.siteID("storage-" + p.slug()), Title: p.Name + ": storage" + v.ofLake(), Guide: "The lake's storage at the end of each " + v.StageNoun() + ".",
		X: v.dateAxis(), Y: v.storageAxis(), Hover: chart.HoverNone,
	}
	missed := drawPaths(&f, p, capitalise(v.stake())+" held", capitalise(v.stake())+" missed", func(path study.Path) ([]float64, bool) { return v.pathStorages(path), path.Held })
	if !v.guaranteed() {
		f.Series[0].Name = ""
		return f
	}
	how := agree(missed, "enters", "enter") + " the shaded zone, where a guarantee is broken."
	switch {
	case v.suppliesOnly():
		how = agree(missed, "leaves", "leave") + " a protected demand short."
	case v.promisesHere() == 0 && !v.severalLakes():
		how = agree(missed, "misses", "miss") + " " + v.aPromise() + "."
	case v.promisesHere() == 0:
		how = agree(missed, "misses", "miss") + " " + v.aPromise() + ", which is not about this storage."
	case v.promisesHere() < len(v.Instance.Guarantees):
		how = agree(missed, "enters", "enter") + " the shaded zone, or " + agree(missed, "breaks", "break") + " another promise."
	case len(v.Instance.Promises()) > len(v.Instance.Guarantees):
		how = agree(missed, "enters", "enter") + " the shaded zone, or " + agree(missed, "leaves", "leave") + " a protected demand short."
	}
	f.Guide = yearsOf(missed, len(p.Simulation.Paths)) + " " + how
	f.Series = append(f.Series, v.forbiddenZones()...)
	return f
}

func (v View) storageAxis() chart.Axis {
	axis := v.volumeAxis("Storage")
	axis.Max = new(v.Lake().Capacity)
	for _, row := range v.Lake().Table {
		axis.Metres = append(axis.Metres, chart.Point{X: row.Storage, Y: row.Level})
	}
	return axis
}

// forbiddenZones shades the storages that break a guarantee, over its season.
func (v View) forbiddenZones() []chart.Series {
	var zones []chart.Series
	for i := range v.levelsHere {
		zones = append(zones, v.zonesOf(i)...)
	}
	return zones
}

func (v View) zonesOf(i int) []chart.Series { return v.zonesFrom(v.FirstStage(), i) }

// zonesFrom is for an axis whose first position is that date.
func (v View) zonesFrom(first, i int) []chart.Series {
	const margin = 0.2 // gives a lone date some width
	var zones []chart.Series
	g := v.Instance.Guarantees[i]
	floor, ceiling := g.Limits(v.Lake().Table)
	for _, season := range consecutive(g.At) {
		if season.last < first {
			continue
		}
		from, to := max(float64(season.first-first)-margin, 0), min(float64(season.last-first)+margin, float64(len(v.Labels)-first))
		shade := func(side string, limit, far float64) {
			zone := chart.Box(v.GuaranteeName(i)+": "+side+v.level(limit), chart.Bad, chart.Point{X: from, Y: far}, chart.Point{X: to, Y: limit})
			zones = append(zones, zone, chart.Series{Kind: chart.Thin, Colour: chart.Bad, Opacity: 1, Points: []chart.Point{{X: from, Y: limit}, {X: to, Y: limit}}})
		}
		if floor != nil {
			shade("below ", *floor, 0)
		}
		if ceiling != nil {
			shade("above ", *ceiling, v.Lake().Capacity)
		}
	}
	return zones
}

func (v View) gainPaths(p Policy) chart.Figure {
	f := chart.Figure{
		ID: "gain-" + p.slug(), Title: p.Name + ": gain so far", Guide: "The last step includes the value of the water left.",
		X: v.dateAxis(), Y: v.moneyAxis("Cumulated gain"), Hover: chart.HoverNone,
	}
	missed := drawPaths(&f, p, "Target met", "Target missed", func(path study.Path) ([]float64, bool) {
		return path.Gain, path.GainMet || v.Viability == nil
	})
	if v.Viability == nil {
		f.Series[0].Name = ""
		return f
	}
	f.Guide = fmt.Sprintf("%s %s below the target, final value included.", yearsOf(missed, len(p.Simulation.Paths)), agree(missed, "ends", "end"))
	f.Series = append(f.Series, chart.Horizontal("Target "+v.money(v.Viability.Gain), v.Viability.Gain))
	return f
}

// drawPaths gives f the policy's years, with those that fail dashed, and counts the failures.
func drawPaths(f *chart.Figure, p Policy, good, bad string, read func(study.Path) (values []float64, ok bool)) int {
	var kept, missed [][]chart.Point
	for _, path := range p.Simulation.Paths {
		if values, ok := read(path); ok {
			kept = append(kept, chart.Indexed(values))
		} else {
			missed = append(missed, chart.Indexed(values))
		}
	}
	f.Series = []chart.Series{chart.Bundle(good, p.Colour, kept)}
	if len(missed) > 0 {
		failures := chart.Bundle(bad, chart.Ink, missed)
		// The more years fail, the fainter each is, or they would hide the rest.
		failures.Dashed, failures.Opacity = true, max(0.4, 0.95-float64(len(missed))/80)
		f.Series = append(f.Series, failures)
	}
	labels, y := f.X.Labels, f.Y
	f.Data = func() chart.Table {
		t := chart.Table{Columns: []string{"Simulated year", "Outcome"}}
		for _, label := range labels {
			t.Columns = append(t.Columns, withUnit(label, y.Unit))
		}
		for i, path := range p.Simulation.Paths {
			values, ok := read(path)
			row := []chart.Cell{chart.Num(float64(i + 1)), chart.Str(bad)}
			if ok {
				row[1] = chart.Str(good)
			}
			for _, value := range values {
				row = append(row, y.Cell(value))
			}
			t.Add(row...)
		}
		return t
	}
	return len(missed)
}

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

func agree(n int, singular, plural string) string {
	if n <= 1 {
		return singular
	}
	return plural
}
