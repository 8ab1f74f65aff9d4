package lake

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

var months = strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")

func study() solver.Instance {
	return solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 1000, Initial: 500, DeadStorage: 100,
			Table: solver.LevelTable{{Level: 700}, {Level: 760, Storage: 500}, {Level: 780, Storage: 1000}}},
		Guarantees: []solver.Guarantee{
			{Name: "<Boats>", At: []int{3, 7, 8, 9}, MinLevel: new(770.0), Probability: 0.9},
			{At: []int{4}, MaxStorage: new(1200.0), Probability: 0.995},
		},
	}
}

func TestTheDrawingSaysInWordsWhatItShows(t *testing.T) {
	for system, want := range map[units.System]string{
		units.Metric: "Guarantee 2: at most 1,200 hm³, outside the lake, Apr, 99.5% of years. Capacity: 1,000 hm³, 780 m. " +
			"&lt;Boats&gt;: at least 770 m, 750 hm³, Mar, Jul–Sep, 90% of years. Start: 500 hm³, 760 m. Dead storage: 100 hm³, 712 m.",
		// An acre-foot is 1,233.48 m³, and a foot 0.3048 m.
		units.US: "Start: 405,357 af, 2,493.4 ft.",
	} {
		var page strings.Builder
		if err := Drawing(study(), months, system).Render(t.Context(), &page); err != nil {
			t.Fatal(err)
		}
		if got := strings.ReplaceAll(page.String(), "\u00a0", " "); !strings.Contains(got, want) {
			t.Errorf("want %s in\n%s", want, got)
		}
	}
}

func TestHeightsFollowLevelsWhereThereIsATable(t *testing.T) {
	in := study()
	// Half the volume is 60 of the 80 metres.
	for want, table := range map[float64]solver.LevelTable{0.75: in.Reservoir.Table, 0.5: nil} {
		in.Reservoir.Table = table
		c := sectionOf(surveyOf(in, months, units.Metric))
		if got := (c.bedY() - c.yOf(start)) / (c.bedY() - c.yOf(full)); math.Abs(got-want) > 1e-12 {
			t.Errorf("the water stands at %v of the dam, want %v", got, want)
		}
	}
}

func TestLabelsStayApartInOrderAndInsideWhateverIsTyped(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	storage := func() float64 {
		return []float64{0, 1000, 850, 1000 * random.Float64(), -5, 1e308, math.NaN()}[random.IntN(7)]
	}
	for range 2000 {
		in := study()
		in.Reservoir.Initial, in.Reservoir.DeadStorage, in.Guarantees = storage(), storage(), nil
		in.Reservoir.Table[1].Storage = storage()
		for range random.IntN(7) {
			in.Guarantees = append(in.Guarantees, solver.Guarantee{
				At: []int{1, 3, 5, 7, 9, 11, 13}[random.IntN(7):], MinStorage: new(storage()), MaxStorage: new(storage()), Probability: storage() / 1000,
			})
		}
		c := sectionOf(surveyOf(in, months, units.Metric))
		free, line := 0.0, float64(fullY)
		for _, l := range c.labels {
			if !(l.top >= free-1e-9 && l.y >= line && l.y <= c.bedY()) {
				t.Fatalf("%s is out of place in %+v", l.name, c)
			}
			free, line = l.top+l.height(), l.y
		}
		if free > c.height+1e-9 {
			t.Fatalf("the labels end at %v in %+v", free, c)
		}
	}
}
