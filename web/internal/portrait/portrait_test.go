package portrait

import (
	"math"
	"strings"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
	"github.com/forebay-hydro/forebay/solver/units"
)

func TestEveryExampleIsDrawnFromItsOwnData(t *testing.T) {
	years := map[string]Year{}
	for _, example := range study.Examples() {
		y, ok := Of(example.Instance)
		if years[example.Slug] = y; !ok || strings.Contains(y.bandPath()+y.pricePath(), "NaN") {
			t.Fatalf("%s has no picture", example.Slug)
		}
	}
	// January's twenty inflows add up to 276, and their second and eighteenth are 4 and 24.
	if y := years["tourist-lake"]; math.Abs(y.inflow[0]-13.8) > 1e-9 || y.low[0] != 4 || y.high[0] != 24 {
		t.Errorf("January has %v, from %v to %v", y.inflow[0], y.low[0], y.high[0])
	}
	// The records are scaled to means of 518 hm³ in May and €88 in July, and 775 m is 2,542.65 ft.
	alpine := years["alpine-lake"]
	if math.Abs(alpine.inflow[4]-518) > 0.05 || math.Abs(alpine.price[6]-88) > 0.05 {
		t.Errorf("May brings %v, and July pays %v", alpine.inflow[4], alpine.price[6])
	}
	for got, want := range map[string]string{
		alpine.description():            "Through the year, the inflow is highest in May and the price in July. The level is promised for July and August.",
		alpine.inflowText(units.Metric): "68 to 518\u00a0hm³ a month",
		alpine.promiseText(units.US):    "2,542.65\u00a0ft in 90% of years",
		alpine.promisePath():            "M240 0h40v150h-40ZM280 0h40v150h-40Z",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAValleysPromiseNamesItsLake(t *testing.T) {
	in := study.Examples()[0].Instance
	in.Sites = []solver.Site{{Name: "Beach lake"}}
	in.Guarantees = []solver.Guarantee{{Site: "Beach lake", At: []int{7}, MinLevel: new(626.0), Probability: 0.9}}
	if y, ok := Of(in); !ok || y.promiseText(units.Metric) != "Beach lake at 626\u00a0m in 90% of years" {
		t.Errorf("got %q", y.promiseText(units.Metric))
	}
}
