//go:build long

package components

import (
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

// An acre-foot is 1,233.48183754752 m³.
const afPerHm3 = 1e6 / 1233.48183754752

// usFactors says by how much a figure grows, by the unit that it comes to have.
var usFactors = map[string]float64{
	"af": afPerHm3, "af a month": afPerHm3, "ft": 1 / 0.3048, "acres": 1e6 / 4046.8564224, "in": 1 / 25.4, "cfs": 1 / 0.028316846592,
	"MWh/af": 1 / afPerHm3, "€/af": 1 / afPerHm3, "€/af²": 1 / afPerHm3 / afPerHm3,
}

var lastUnit = regexp.MustCompile(`\(([^()]*)\)$`)

func TestEveryFigureOfAStoredRunIsConverted(t *testing.T) {
	for name, change := range map[string]func(*solver.Instance){
		"records": func(in *solver.Instance) {
			*in = study.Examples()[1].Instance
			in.Description, in.Reservoir.Step, in.Simulation.Years, in.Viability.GainStep = "", 50, new(500), 1e6
			in.History.ForwardCurve = slices.Repeat([]float64{60, 70}, 6)
		},
		"outlook": func(in *solver.Instance) {
			sample.Recorded(in)
			in.Now = &solver.Now{Stage: 3, Level: new(760.0)}
		},
		"valley": func(in *solver.Instance) {
			sample.Valley(in)
			level := in.Guarantees[0]
			sample.FloodLimit(in)
			in.Description, in.Guarantees, in.Pump, in.LongRun = "", append(in.Guarantees, level), &solver.Pump{MaxVolume: 10, Efficiency: 0.8}, new(true)
			in.Reservoir.Step, in.Viability.GainStep = 10, 20_000
			in.Now = &solver.Now{Stage: 1, Storage: new(40.0), SiteStorages: solver.PerSite{50, 0}}
		},
		"a valley's records": func(in *solver.Instance) {
			sample.Recorded(in)
			in.Reservoir.Step, in.History.Regimes, in.Viability.GainStep = 206, 1, 2e7
			in.Sites = []solver.Site{{
				Name: "Lower", Inflow: new(in.History.Inflow), Production: solver.Production{MWhPerHm3: 100},
				Reservoir: solver.Reservoir{Capacity: 412, Initial: 206, MaxRelease: 618, Step: 206},
			}}
		},
		"stages": func(in *solver.Instance) {
			sample.Everything(in)
			in.Demands[1].ShortageCost, in.Demands[1].Rationing = 100, []solver.RationingStep{{Below: 20, Share: 0.5}}
			in.Description, in.FinalValue = "", solver.FinalValue{Kind: solver.FinalLinear, Coefficient: 900}
		},
	} {
		t.Run(name, func(t *testing.T) {
			metric := result.View{Report: &study.Report{}, ID: "abc"}
			stored, err := json.Marshal(sample.Report(t, "paper", change))
			if err != nil || json.Unmarshal(stored, metric.Report) != nil {
				t.Fatal("the report cannot be stored: ", err)
			}
			metric.Extras = sample.Extras(t, metric.Report)
			other := metric
			other.Units = units.US
			everyFigureIsConverted(t, metric, other)
		})
	}
}

func everyFigureIsConverted(t *testing.T, metric, other result.View) {
	sameTable(t, "Summary", metric.SummaryTable(), other.SummaryTable())
	sheets, figures := other.Sheets(), Figures(other)
	for i, sheet := range metric.Sheets() {
		sameTable(t, sheet.Name, sheet.Table, sheets[i].Table)
	}
	for i, f := range Figures(metric) {
		sameTable(t, f.ID, f.Table(), figures[i].Table())
		drawn := drawnPoints(t, figures[i])
		for k, point := range drawnPoints(t, f) {
			// The levels that can be picked on the map keep five digits.
			if !scaled(point[0], drawn[k][0], figures[i].X.Unit, 5e-5) || !scaled(point[1], drawn[k][1], figures[i].Y.Unit, 5e-5) {
				t.Errorf("%s draws %v at %v", f.ID, point, drawn[k])
				break
			}
		}
	}
}

func scaled(metric, other float64, unit string, tolerance float64) bool {
	if factor, ok := usFactors[unit]; ok {
		metric *= factor
	}
	return math.Abs(other-metric) <= tolerance*math.Abs(metric)
}

// sameTable finds each number's unit at the end of its column's name, or else in its row.
func sameTable(t *testing.T, name string, metric, other chart.Table) {
	for r, row := range other.Rows {
		for c, cell := range row {
			unit := row[len(row)-1].Text
			for _, heading := range []string{row[0].Text, other.Columns[c]} {
				if found := lastUnit.FindStringSubmatch(heading); found != nil && usFactors[found[1]] != 0 {
					unit = found[1]
				}
			}
			if was := metric.Rows[r][c].Number; !scaled(was, cell.Number, unit, 1e-9) {
				t.Errorf("%s, %q, %q: %v became %v", name, row[0].Text, other.Columns[c], was, cell.Number)
				return
			}
		}
	}
}

// drawnPoints returns all that the page's script is given to place on the two axes.
func drawnPoints(t *testing.T, f chart.Figure) (points [][2]float64) {
	var drawing struct {
		Option struct {
			XAxis, YAxis []struct{ Min, Max float64 }
			Series       []struct {
				Data  [][2]float64
				Rings [][][2]float64
			}
		}
		Surface struct{ X, Y []float64 }
	}
	if data, err := json.Marshal(f.Drawing()); err != nil || json.Unmarshal(data, &drawing) != nil {
		t.Fatalf("%s cannot be drawn: %v", f.ID, err)
	}
	x, y := drawing.Option.XAxis[0], drawing.Option.YAxis[0]
	points = [][2]float64{{x.Min, y.Min}, {x.Max, y.Max}}
	for _, s := range drawing.Option.Series {
		points = slices.Concat(points, s.Data, slices.Concat(s.Rings...))
	}
	if f.Hover == chart.HoverMap {
		points = append(points, [2]float64{slices.Max(drawing.Surface.X), slices.Max(drawing.Surface.Y)})
	}
	return points
}
