package result

import (
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Promise is a level and a gain, to be reached together with a probability.
type Promise struct{ Level, Gain, Probability float64 }

// Asked is this run's own promise, as a point of the map.
func (v View) Asked() Promise {
	asked := Promise{Probability: 0.9}
	if v.Viability != nil {
		asked.Gain = v.Viability.Gain
	}
	if v.withoutLevel() && v.Map != nil {
		asked.Probability = v.probabilityAsked(v.Map.Guarantee)
	} else if v.HasLevel() && v.Map != nil {
		g := v.Instance.Guarantees[v.Map.Guarantee]
		level, ceiling := g.Limits(v.of(g).Lake().Table)
		if v.Map.Ceiling {
			level = ceiling
		}
		asked.Level, asked.Probability = *level, g.Probability
	}
	return asked
}

// Promises shows the best odds of every level and gain.
func (v View) Promises() Section {
	if v.Map == nil || len(v.Map.Gains) == 0 || len(v.Map.Levels) == 0 {
		return Section{}
	}
	v = v.Mapped()
	s := Section{ID: "map", Title: "What can be promised together", Lead: []string{
		"A harder level or a higher gain target lowers the odds of meeting both in the same year. " +
			"Each point gives the odds of the best policy for that pair (the viability probability).",
	}}
	if !v.guaranteed() {
		s.Title, s.Lead = "What gain can be promised", []string{"Each point gives the odds of the best policy for that target (the viability probability)."}
	}
	if v.withoutLevel() {
		s.Lead = []string{"Each point gives the best odds of keeping " + v.theLevel() + " and reaching that gain in the same year (the viability probability)."}
	} else if v.several() {
		s.Lead[0] += " The level is that of “" + v.GuaranteeName(v.Map.Guarantee) + "”; the other guarantees must hold as they are."
	}
	if v.isValley() && v.HasLevel() {
		s.Lead[0] += " The levels are those" + v.ofLake() + "."
	}
	f := v.contourMap()
	if len(v.Map.Levels) == 1 || len(v.Map.Gains) == 1 {
		f = v.oddsCurve()
	}
	f.ID, f.Data = "viability-map", v.mapTable
	s.Figures = []chart.Figure{f}
	return v.scoped(s)
}

// levelAxis is for the limit of a guarantee. It fits its data, unlike the lake's own axis.
func (v View) levelAxis(ceiling bool) chart.Axis {
	axis := v.axis("Storage guaranteed", units.Volume)
	axis.Metres = v.storageAxis().Metres
	if ceiling {
		axis.Name = "Highest storage allowed"
	}
	return axis
}

// MapOdds is what the map shows, by [level][gain]: the estimate, or the lower bound in a report that has none.
func (v View) MapOdds() [][]float64 {
	if v.Map.ProbabilityEstimate == nil {
		return v.Map.ProbabilityLow
	}
	return v.Map.ProbabilityEstimate
}

func (v View) surface(levels []float64) *chart.Surface {
	s := &chart.Surface{X: v.Map.Gains, Y: levels, Low: v.MapOdds()}
	if v.Map.ProbabilityEstimate == nil {
		s.High = v.Map.ProbabilityHigh
	}
	s.SafeX, s.Safe = v.SafeOdds()
	return s
}

func (v View) contourMap() chart.Figure {
	m := v.Map
	if len(m.Levels) < 2 || len(m.Gains) < 2 {
		return chart.Figure{}
	}
	surface := v.surface(m.Levels)
	f := chart.Figure{
		Title: "Best odds of keeping a level and earning a gain", Size: chart.Tall, Hover: chart.HoverMap, Surface: surface,
		Guide: "Each line joins the promises that can be kept with the same odds. Stronger colour is safer.",
		X:     v.moneyAxis("Gain target"), Y: v.levelAxis(v.Map.Ceiling), Series: surface.Contours(),
	}
	f.X.Min, f.X.Max = new(m.Gains[0]), new(m.Gains[len(m.Gains)-1])
	f.Y.Min, f.Y.Max = new(m.Levels[0]), new(m.Levels[len(m.Levels)-1])
	if v.Viability != nil {
		at := v.Asked()
		f.X.Min, f.X.Max = new(min(*f.X.Min, at.Gain)), new(max(*f.X.Max, at.Gain))
		f.Y.Min, f.Y.Max = new(min(*f.Y.Min, at.Level)), new(max(*f.Y.Max, at.Level))
		f.Series = append(f.Series, v.thisRun(chart.Point{X: at.Gain, Y: at.Level}))
	}
	return f
}

func (v View) thisRun(at chart.Point) chart.Series {
	return chart.Series{Kind: chart.Dots, Colour: chart.Viability, Label: "This run: " + format.Percent(v.Viability.Odds()), Points: []chart.Point{at}}
}

// oddsCurve draws a map that has only one level, or only one gain.
func (v View) oddsCurve() chart.Figure {
	m := v.Map
	f := chart.Figure{
		Title: "Best odds of " + v.Success(), Guide: "The line gives the odds of the best policy for each point.",
		X: v.moneyAxis("Gain target"), Y: probabilityAxis("Best odds"),
	}
	f.Y.Min, f.Y.Max = new(0.0), new(1.0)
	xs, own := m.Gains, v.Asked().Gain
	onCurve := m.Levels[0] == v.Asked().Level
	if len(m.Levels) > 1 {
		f.X, xs, own, onCurve = v.levelAxis(m.Ceiling), m.Levels, v.Asked().Level, m.Gains[0] == own
		f.Title += ", for a target of " + v.money(m.Gains[0])
	} else {
		// No axis shows the level, so none converts it.
		f.Surface = v.surface([]float64{v.shown(units.Volume, m.Levels[0])})
		if v.HasLevel() {
			f.Title += ", for a level of " + v.level(m.Levels[0])
		}
	}
	line := func(rows [][]float64) []chart.Point {
		points := chart.Indexed(slices.Concat(rows...))
		for i := range points {
			points[i].X = xs[i]
		}
		return points
	}
	odds := chart.Series{Colour: chart.Viability, Points: line(v.MapOdds())}
	if len(xs) < 20 {
		odds.Kind = chart.MarkedLine
	}
	if f.Series = []chart.Series{odds}; m.ProbabilityEstimate == nil {
		f.Guide = "The line is sure to be reached, and no policy gets above the band."
		f.Series = append(f.Series, chart.Band("", chart.Viability, odds.Points, line(m.ProbabilityHigh)))
	}
	if v.Viability != nil && onCurve {
		f.Series = append(f.Series, v.thisRun(chart.Point{X: own, Y: v.Viability.Odds()}))
	}
	return f
}

// mapTable has a row for each gain, and a column for each level: of the estimate, and then of each bound.
func (v View) mapTable() chart.Table {
	m := v.Map
	t := chart.Table{Columns: []string{withUnit("Gain target", v.Instance.Currency)}}
	bounds := []string{"Best odds", "Sure", "At most"}
	if m.ProbabilityEstimate == nil {
		bounds = bounds[1:]
	}
	for _, bound := range bounds {
		for _, level := range m.Levels {
			name := bound + " at " + format.Exact(v.shown(units.Volume, level)) + " " + v.Unit(units.Volume)
			if !v.HasLevel() {
				name = bound
			}
			t.Columns = append(t.Columns, name+" (0 to 1)")
		}
	}
	for i, gain := range m.Gains {
		row := append(make([]chart.Cell, 0, len(t.Columns)), chart.Num(gain))
		for _, odds := range slices.Concat(m.ProbabilityEstimate, m.ProbabilityLow, m.ProbabilityHigh) {
			row = append(row, chart.Num(math.Round(odds[i]*1e6)/1e6)) // the map has single precision
		}
		t.Add(row...)
	}
	return t
}

// MapRow indexes the map's level that stands for this run's: the same, or else the next harder.
// It is -1 if all are easier.
func (v View) MapRow() int {
	levels, asked := v.Map.Levels, v.Asked().Level
	row, _ := slices.BinarySearch(levels, asked-1e-9) // a level in metres gives its storage with rounding
	exact := row < len(levels) && levels[row] <= asked+1e-9
	if v.Map.Ceiling && !exact {
		return row - 1
	}
	if row == len(levels) {
		return -1
	}
	return row
}

// mapLevel is the storage that MapRow stands for: the run's own where the grid cannot tell them apart.
func (v View) mapLevel() float64 {
	level, asked := v.Map.Levels[v.MapRow()], v.Asked().Level
	if math.Abs(level-asked) < v.Step() {
		return asked
	}
	return level
}

// AtLevel starts the sentence that says which gain can be promised on the map's row for this run.
func (v View) AtLevel() string {
	if !v.guaranteed() {
		return "The"
	}
	if v.withoutLevel() {
		return "With " + v.theLevel() + " kept, the"
	}
	side := "more"
	if v.Map.Ceiling {
		side = "less"
	}
	lake := v.Mapped()
	return fmt.Sprintf("With %s at %s or %s, the", lake.theLake(), lake.level(lake.mapLevel()), side)
}
