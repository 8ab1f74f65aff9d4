//go:build long

package components

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"github.com/forebay-hydro/forebay/components/chart"
	"github.com/forebay-hydro/forebay/components/internal/sample"
	"github.com/forebay-hydro/forebay/components/result"
	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

const madeUp units.System = "made-up"

// madeUpFactors says by how much a figure grows, by the unit that testdata/made_up_units.go puts on it.
var madeUpFactors = map[string]float64{
	"tub": 3, "tub a month": 3, "ell": 5, "rood": 7, "digit": 11, "erg": 17, "mule": 19, "erg/tub": 17.0 / 3,
	"€/tub": 1.0 / 3, "€/tub²": 1.0 / 9, "€/erg": 1.0 / 17,
}

var (
	metricUnit = regexp.MustCompile(`.{0,40}(hm³|km²|[MG]Wh|\bMW\b|\d[ \x{a0}]mm?\b|\(mm?\)|"m"[,}]).{0,20}`)
	lastUnit   = regexp.MustCompile(`\(([^()]*)\)$`)
)

func TestAStoredRunCanBeReadInAnotherSystemOfUnits(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the package again")
	}
	if madeUp.Symbol(units.Volume) == units.Metric.Symbol(units.Volume) {
		runAgainWithMadeUpUnits(t)
		return
	}
	for name, change := range map[string]func(*solver.Instance){
		"records": func(in *solver.Instance) {
			*in = study.Examples()[1].Instance
			in.Description, in.Reservoir.Step, in.Simulation.Years, in.Viability.GainStep = "", 50, new(500), 1e6
			in.History.ForwardCurve = slices.Repeat([]float64{60, 70}, 6)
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
			other.Units = madeUp
			noMetricUnitIsLeft(t, other)
			everyFigureIsConverted(t, metric, other)
		})
	}
}

func runAgainWithMadeUpUnits(t *testing.T) {
	overlay := filepath.Join(t.TempDir(), "overlay.json")
	if err := os.WriteFile(overlay, []byte(`{"Replace": {"../solver/units/made_up.go": "testdata/made_up_units.go"}}`), 0o600); err != nil {
		t.Fatal(err)
	}
	if os.Getenv("TEST_WITH_OVERLAY") != "" {
		t.Fatal("the overlay adds no system")
	}
	again := exec.CommandContext(t.Context(), "go", "test", "-tags=long", "-vet=off", "-count=1", "-overlay", overlay, "-run", "^"+t.Name()+"$", ".")
	again.Env, again.Stdout, again.Stderr = append(os.Environ(), "TEST_WITH_OVERLAY=1"), t.Output(), t.Output()
	if err := again.Run(); err != nil {
		t.Fatal(err)
	}
}

func noMetricUnitIsLeft(t *testing.T, v result.View) {
	checked, err := study.Check(v.Instance)
	if err != nil {
		t.Fatal(err)
	}
	operator, err := checked.Operator(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	form := ReleaseForm{Now: study.Now{Storage: 50, Inflow: 10, Price: 50}}
	if form.Advice, err = operator.Advise(t.Context(), form.Now); err != nil {
		t.Fatal(err)
	}
	form.Faults.Add("storage", "At most %g.", units.Volume.Of(80))
	var text strings.Builder
	for _, page := range []templ.Component{
		ResultPage(v), OperatePage(v, result.RuleChoice{}), ReleasePage(v, form), SendPage(v),
		ComparePage(result.Comparison{v, v}, templ.NopComponent), GridCheck(v, v.GridVerdict(v.Chance), true),
	} {
		text.WriteString(html(t.Context(), t, page))
	}
	for _, sheet := range append(v.Sheets(), result.Sheet{Table: v.SummaryTable()}) {
		text.Write(sheet.CSV())
	}
	for _, left := range metricUnit.FindAllString(text.String(), 5) {
		t.Errorf("metric units in %q", left)
	}
	if !strings.Contains(text.String(), "At most 240 tub.") {
		t.Error("a fault is not worded in the reader's units")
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
			if !scaled(point[0], drawn[k][0], figures[i].X.Unit) || !scaled(point[1], drawn[k][1], figures[i].Y.Unit) {
				t.Errorf("%s draws %v at %v", f.ID, point, drawn[k])
				break
			}
		}
	}
}

func scaled(metric, other float64, unit string) bool {
	if factor, ok := madeUpFactors[unit]; ok {
		metric *= factor
	}
	return math.Abs(other-metric) <= 2e-6*math.Abs(metric)
}

// sameTable finds each number's unit at the end of its column's name, or else in its row.
func sameTable(t *testing.T, name string, metric, other chart.Table) {
	for r, row := range other.Rows {
		for c, cell := range row {
			unit := row[len(row)-1].Text
			for _, heading := range []string{row[0].Text, other.Columns[c]} {
				if found := lastUnit.FindStringSubmatch(heading); found != nil && madeUpFactors[found[1]] != 0 {
					unit = found[1]
				}
			}
			if was := metric.Rows[r][c].Number; !scaled(was, cell.Number, unit) {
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
