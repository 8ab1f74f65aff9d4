package sweepview

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
	"github.com/forebay-hydro/forebay/web/internal/sweep"
	"github.com/forebay-hydro/forebay/web/store"
)

// Results is a sweep with its runs as they stand.
type Results struct {
	Sweep store.Sweep
	Runs  []store.SweepRun
	// Instance is that of any of the runs. It gives the parameters their names.
	Instance solver.Instance
	// Units are the reader's.
	Units units.System
}

func (r Results) parameters() []sweep.Parameter { return r.Sweep.Grid.Parameters(r.Instance) }

// Headings names each parameter, and puts each range into words.
func (r Results) Headings() (names, ranges []string) {
	for i, p := range r.parameters() {
		span := r.Sweep.Grid[i]
		names = append(names, p.Label)
		ranges = append(ranges, fmt.Sprintf("%s from %s to %s", p.InSentence(), p.Format(r.Units, span.From), p.Format(r.Units, span.To)))
	}
	return names, ranges
}

// Values writes a run's value of each parameter.
func (r Results) Values(run store.SweepRun) []string {
	point := r.Sweep.Grid.Point(run.Index)
	values := make([]string, len(point))
	for i, p := range r.parameters() {
		values[i] = p.Format(r.Units, point[i])
	}
	return values
}

// measure is one figure of a run, or NaN where the run has none.
type measure func(store.Summary) float64

func (m measure) of(run store.SweepRun) float64 {
	if run.Summary == nil {
		return math.NaN()
	}
	return m(*run.Summary)
}

// yearAfterYear reads the same figure of a run's long run.
func (m measure) yearAfterYear(s store.Summary) float64 {
	if long := s.YearAfterYear(); long != nil {
		return m(*long)
	}
	return math.NaN()
}

func (r Results) hasLongRun() bool {
	return slices.ContainsFunc(r.Runs, func(run store.SweepRun) bool { return run.Summary.YearAfterYear() != nil })
}

func valueIf(known bool, value float64) float64 {
	if known {
		return value
	}
	return math.NaN()
}

func expectedGain(s store.Summary) float64   { return s.ExpectedGain }
func keptGain(s store.Summary) float64       { return valueIf(s.Feasible || !s.Guaranteed, s.ExpectedGain) }
func cost(s store.Summary) float64           { return valueIf(s.Guaranteed && s.Feasible, s.Cost) }
func probability(s store.Summary) float64    { return valueIf(s.Guaranteed, s.Probability) }
func maxProbability(s store.Summary) float64 { return valueIf(s.Guaranteed, s.MaxProbability) }

func viability(s store.Summary) float64 {
	if s.ViabilityProbability == nil {
		return math.NaN()
	}
	return *s.ViabilityProbability
}

// Table has a row for each run, with numbers as numbers. Later columns follow the released ones.
func (r Results) Table() chart.Table {
	var table chart.Table
	parameters, longRun := r.parameters(), r.hasLongRun()
	for _, p := range parameters {
		table.Columns = append(table.Columns, column(p.Label, p.Symbol(r.Units)))
	}
	thisYear := ""
	if longRun {
		thisYear = ", this year"
	}
	table.Columns = append(append(table.Columns, r.answerColumns(thisYear)...), column("Best odds of "+strings.ToLower(r.stake())+" and gain"+thisYear, "%"), "Run")
	if longRun {
		table.Columns = append(table.Columns, r.answerColumns(", year after year")...)
	}
	table.Columns = append(table.Columns, column("Gain target of the best odds", r.Instance.Currency))
	for _, run := range r.Runs {
		target := r.target(run)
		var row []chart.Cell
		for i, value := range r.Sweep.Grid.Point(run.Index) {
			row = append(row, chart.Num(r.Units.Value(parameters[i].Kind.Of(value))))
		}
		row = append(append(row, answerCells(run)...), chart.Num(measure(viability).of(run)), chart.Str(run.ID))
		if longRun {
			run.Summary = run.Summary.YearAfterYear()
			row = append(row, answerCells(run)...)
		}
		table.Add(append(row, chart.Num(target))...)
	}
	return table
}

func (r Results) answerColumns(question string) []string {
	money := r.Instance.Currency
	return []string{
		"Status" + question, column("Expected gain"+question, money), column(r.stake()+" held"+question, "%"),
		column("Highest reachable probability"+question, "%"), column("Cost of the guarantee"+question, money),
	}
}

func answerCells(run store.SweepRun) []chart.Cell {
	status := string(run.Status)
	switch s := run.Summary; {
	case s == nil:
	case s.Undecided:
		status = "ran out of iterations"
	case s.Guaranteed && !s.Feasible:
		status = "out of reach"
	case s.Contradicted:
		status = "the record disagrees"
	}
	cells := []chart.Cell{chart.Str(status)}
	for _, m := range []measure{expectedGain, probability, maxProbability, cost} {
		cells = append(cells, chart.Num(m.of(run)))
	}
	return cells
}

func column(name, unit string) string {
	switch unit {
	case "":
		return name
	case "%":
		unit = "0 to 1"
	}
	return name + " (" + unit + ")"
}

// stake is the one word for what is promised.
func (r Results) stake() string {
	if len(r.Instance.Guarantees) == 0 && len(r.Instance.Promises()) > 0 {
		return "Supply"
	}
	if slices.ContainsFunc(r.Instance.Guarantees, func(g solver.Guarantee) bool { return len(g.MaxOutflows)+len(g.MaxFlows) > 0 }) {
		return "Promise"
	}
	return "Level"
}

// lineColours are as many lines as a reader can tell apart.
var lineColours = []chart.Colour{chart.Chance, chart.Balanced, chart.Viability, chart.Rival, chart.Price, chart.Ink}

// Figures draws the measures that any run has, against the first parameter, year after year first.
func (r Results) Figures() []chart.Figure {
	thisYear := r.figures(cost, keptGain, r.gapNote(func(s *store.Summary) *store.Summary { return s }))
	if !r.hasLongRun() {
		return thisYear
	}
	long := r.figures(measure(cost).yearAfterYear, measure(keptGain).yearAfterYear, r.gapNote((*store.Summary).YearAfterYear))
	for i := range long {
		long[i].ID, long[i].Scope = "long-run-"+long[i].ID, result.YearAfterYear
	}
	for i := range thisYear {
		thisYear[i].Scope = result.ThisYear
	}
	return append(long, thisYear...)
}

func (r Results) figures(cost, gain measure, gaps string) []chart.Figure {
	money := format.Symbol(r.Instance.Currency)
	givenUp, best := "Expected gain given up each year.", "The best yearly average."
	if r.Instance.Now != nil {
		givenUp, best = "Expected gain given up in the rest of this year.", "This year's, with the gain so far."
	}
	var figures []chart.Figure
	for _, drawn := range []struct {
		measure
		chart.Figure
	}{
		{cost, chart.Figure{ID: "sweep-cost", Title: "What the guarantee costs", Guide: givenUp + gaps,
			Y: chart.Axis{Name: "Cost", Unit: money}}},
		{gain, chart.Figure{ID: "sweep-gain", Title: "Expected gain with the " + strings.ToLower(r.stake()) + " guaranteed", Guide: best + gaps,
			Y: chart.Axis{Name: "Expected gain", Unit: money}}},
	} {
		if drawn.Series = r.lines(drawn.measure); len(drawn.Series) == 0 {
			continue
		}
		x := r.parameters()[0]
		drawn.X = chart.Measuring(x.Label, x.Kind, r.Units)
		drawn.X.Unit = x.Symbol(r.Units)
		if len(r.Instance.Promises()) == 0 {
			drawn.Title, drawn.Guide = "Expected gain", best+gaps
		}
		if grid := r.Sweep.Grid; len(grid) > 1 {
			drawn.Guide += " Each line is one value of " + r.parameters()[1].InSentence() + "."
			if grid[1].Count > len(lineColours) {
				drawn.Guide += " The table has those between."
			}
		}
		drawn.Data = r.Table
		figures = append(figures, drawn.Figure)
	}
	return figures
}

// lines gives one line for each of a few evenly spread values of the second parameter.
func (r Results) lines(m measure) []chart.Series {
	grid := r.Sweep.Grid
	values := slices.Repeat([]float64{math.NaN()}, grid.Size())
	for _, run := range r.Runs {
		values[run.Index] = m.of(run)
	}
	rows := slices.Collect(slices.Chunk(values, grid[0].Count))
	shown := min(len(rows), len(lineColours))
	var lines []chart.Series
	for i, colour := range lineColours[:shown] {
		row := i * (len(rows) - 1) / max(shown-1, 1)
		if !slices.ContainsFunc(rows[row], func(y float64) bool { return !math.IsNaN(y) }) {
			continue
		}
		line := chart.Series{Name: r.stake() + " guaranteed", Kind: chart.MarkedLine, Colour: colour}
		if len(grid) > 1 {
			line.Name = r.parameters()[1].Format(r.Units, grid[1].Value(row))
		}
		for x, y := range rows[row] {
			line.Points = append(line.Points, chart.Point{X: grid[0].Value(x), Y: y})
		}
		lines = append(lines, line)
	}
	return lines
}
