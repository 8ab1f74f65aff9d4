package history_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// monthly makes a series that starts in January 1901.
func monthly(years int, value func(year, month int) float64) solver.Series {
	var s solver.Series
	for i := range 12 * years {
		s.Periods = append(s.Periods, solver.Period{Start: date(1901, time.Month(1+i), 1).Format(time.DateOnly), Value: new(value(i/12, i%12))})
	}
	return s
}

// river has log-normal inflows whose logarithms have the given correlation from month to month.
func river(years int, correlation float64, seed uint64) solver.Series {
	random, z := rand.New(rand.NewPCG(seed, 0)), 0.0
	return monthly(years, func(_, month int) float64 {
		z = correlation*z + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
		return (100 + 60*math.Sin(float64(month)/2)) * math.Exp(0.5*z)
	})
}

// market has a crisis in its third year, 1903.
func market() solver.Series {
	return monthly(5, func(year, month int) float64 {
		return []float64{40, 41, 200, 39, 42}[year] * (1 + float64((month+year)%4)/10)
	})
}

func mustFit(t testing.TB, h solver.History) *history.Fitted {
	t.Helper()
	f, err := history.Fit(h)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// stageMeans follows the regimes through the year as the solver does.
func stageMeans(f *history.Fitted) (inflows, prices []float64) {
	weights := []float64{1}
	if f.Regimes != nil {
		weights = f.Regimes.Initial
	}
	for _, stage := range f.Stages {
		if stage.Transition != nil {
			next := make([]float64, len(weights))
			for from, row := range stage.Transition {
				for to, p := range row {
					next[to] += weights[from] * p
				}
			}
			weights = next
		}
		laws := stage.Regimes
		if laws == nil {
			laws = []solver.Law{stage.Law}
		}
		var inflow, price float64
		for r, law := range laws {
			inflow += weights[r] * stat.Mean(law.Inflow.Values, law.Inflow.Weights)
			price += weights[r] * stat.Mean(law.Price.Values, law.Price.Weights)
		}
		inflows, prices = append(inflows, inflow), append(prices, price)
	}
	return inflows, prices
}

// slotMean averages every n-th value from the given one.
func slotMean(s solver.Series, slot, n int) float64 {
	var values []float64
	for i := slot; i < len(s.Periods); i += n {
		values = append(values, *s.Periods[i].Value)
	}
	return stat.Mean(values, nil)
}

func near(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want) }

func TestFitsKeepTheMeansOfTheRecord(t *testing.T) {
	for _, h := range []solver.History{{Regimes: 1}, {Regimes: 2}, {}, {Regimes: 9, StartMonth: 10}, {Regimes: 1, PriceLevels: 2}, {PriceLevels: 3, StartMonth: 4}} {
		h.Inflow, h.Price = river(60, 0.7, 1), market()
		f := mustFit(t, h)
		inflows, prices := stageMeans(f)
		for stage, label := range history.Labels(h) {
			month := (stage + max(h.StartMonth, 1) - 1) % 12
			if f.Stages[stage].Label != label || label != time.Month(month + 1).String()[:3] {
				t.Errorf("stage %d is called %s and %s", stage, f.Stages[stage].Label, label)
			}
			if !near(inflows[stage], slotMean(h.Inflow, month, 12), 2e-3) || !near(prices[stage], slotMean(h.Price, month, 12), 1e-9) {
				t.Errorf("%d regimes, %s: mean inflow %v and price %v, want %v and %v", h.Regimes, label,
					inflows[stage], prices[stage], slotMean(h.Inflow, month, 12), slotMean(h.Price, month, 12))
			}
		}
	}
}

func TestIndependentStagesAreTheRecordedValues(t *testing.T) {
	f := mustFit(t, solver.History{Inflow: monthly(4, func(year, _ int) float64 { return []float64{5, 0, 5, -2}[year] }), Price: market()})
	want := &solver.Distribution{Values: []float64{0, 5}, Weights: []float64{0.5, 0.5}}
	if f.Regimes != nil || !reflect.DeepEqual(f.Stages[3].Inflow, want) {
		t.Errorf("got regimes %v and %v", f.Regimes, f.Stages[3].Inflow)
	}
}

func TestRegimesFindTheRiversMemory(t *testing.T) {
	for _, correlation := range []float64{0.4, 0.8} {
		// The exact spread of the yearly total of the log-normal river.
		variance := 0.0
		for a := range 12 {
			for b := range 12 {
				scale := (100 + 60*math.Sin(float64(a)/2)) * (100 + 60*math.Sin(float64(b)/2))
				variance += scale * math.Exp(0.25) * (math.Exp(0.25*math.Pow(correlation, math.Abs(float64(a-b)))) - 1)
			}
		}
		c := mustFit(t, solver.History{Inflow: river(600, correlation, 2), Price: market()}).Compare()
		if got := c.Inflow.Fit.Yearly.SD; !near(got, math.Sqrt(variance), 0.1) || c.IndependentYearly.SD > 0.8*got {
			t.Errorf("correlation %v: yearly spread %v, %v if independent, want %v", correlation, got, c.IndependentYearly.SD, math.Sqrt(variance))
		}
		if record, fit := stat.Mean(c.Inflow.Record.Correlation, nil), stat.Mean(c.Inflow.Fit.Correlation, nil); math.Abs(record-correlation) > 0.03 || math.Abs(fit-correlation) > 0.15 {
			t.Errorf("correlation %v is measured as %v and fitted as %v", correlation, record, fit)
		}
	}
}

func TestRiversThatDoNotVaryOrRunDry(t *testing.T) {
	for name, value := range map[string]func(year, month int) float64{
		"constant":  func(int, int) float64 { return 7 },
		"no water":  func(int, int) float64 { return 0 },
		"ephemeral": func(year, month int) float64 { return float64(month / 6 * (year % 7 / 5) * 40) },
	} {
		h := solver.History{Inflow: monthly(30, value), Price: market()}
		f := mustFit(t, h)
		if inflows, _ := stageMeans(f); !near(inflows[8], slotMean(h.Inflow, 8, 12), 2e-3) {
			t.Errorf("%s: mean inflow %v, want %v", name, inflows[8], slotMean(h.Inflow, 8, 12))
		}
		if _, err := json.Marshal(f.Compare()); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestPriceOptions(t *testing.T) {
	h := solver.History{Inflow: river(40, 0.5, 3), Price: market(), ExcludePriceYears: []int{1903}}
	if _, prices := stageMeans(mustFit(t, h)); !near(prices[0], (40+41*1.1+39*1.3+42)/4, 1e-9) {
		t.Errorf("without the crisis January's price is %v", prices[0])
	}
	h.ForwardCurve = []float64{80}
	if _, prices := stageMeans(mustFit(t, h)); !near(stat.Mean(prices, nil), 80, 1e-9) || prices[0] == prices[1] {
		t.Errorf("a yearly price of 80 gives %v", prices)
	}
	h.ForwardCurve, h.StartMonth = []float64{1, 2, 3, 4, -5, 6, 7, 8, 9, 10, 11, 12}, 4
	if _, prices := stageMeans(mustFit(t, h)); !near(prices[0], 4, 1e-9) || !near(prices[1], -5, 1e-9) || !near(prices[11], 3, 1e-9) {
		t.Errorf("a monthly curve from April gives %v", prices)
	}
	h = solver.History{Inflow: h.Inflow, Price: h.Price, Regimes: 2, PriceLevels: 2}
	f := mustFit(t, h)
	if want := []string{"dry, low prices", "wet, low prices", "dry, high prices", "wet, high prices"}; !slices.Equal(f.Regimes.Names, want) {
		t.Errorf("regimes %q", f.Regimes.Names)
	}
	// One year in five at 230 and the rest near 47 give a deviation of 0.4 × 183.
	if got := f.Compare().Price.Fit.Yearly.SD; !near(got, 73, 0.03) {
		t.Errorf("with two levels the yearly price varies by %v", got)
	}
}

func TestPricesNextToNothingCanBeRescaled(t *testing.T) {
	h := solver.History{Inflow: river(3, 0, 1), ForwardCurve: []float64{5e9}, Price: monthly(2, func(year, _ int) float64 { return 1e-300 * float64(year) })}
	if _, prices := stageMeans(mustFit(t, h)); prices[0] != 5e9 {
		t.Errorf("got %v", prices)
	}
}

func TestWeeklyStages(t *testing.T) {
	random, z := rand.New(rand.NewPCG(4, 0)), 0.0
	days := "Date,hm3\n" + lines(date(1901, 1, 1), date(1941, 1, 1), 24*time.Hour, func(d time.Time) string {
		z = 0.98*z + 0.2*random.NormFloat64()
		return d.Format("2006-01-02,") + strconv.FormatFloat(math.Exp(z/2), 'f', 4, 64)
	})
	h := solver.History{Inflow: mustRead(t, history.Options{Kind: history.Inflow, Step: "week"}, file(days)).Series, Price: market(), StartMonth: 10}
	f := mustFit(t, h)
	inflows, prices := stageMeans(f)
	if len(f.Stages) != 52 || f.Stages[0].Label != "1 Oct" || !near(inflows[0], slotMean(h.Inflow, 39, 52), 2e-3) || !near(prices[5], slotMean(h.Price, 10, 12), 1e-9) {
		t.Errorf("%d stages from %s, with inflow %v and a November price of %v", len(f.Stages), f.Stages[0].Label, inflows[0], prices[5])
	}
	// The process that made the days gives yearly totals a deviation of 106.
	if got := f.Compare().Inflow.Fit.Yearly.SD; !near(got, 106, 0.15) {
		t.Errorf("yearly totals vary by %v", got)
	}
	if got := strings.Join(f.Warnings, " "); !strings.Contains(got, "draws anew from monthly prices") {
		t.Errorf("the warnings are %q", got)
	}
	if hours := f.Hours(); hours[0] != 168 || hours[12] != 192 {
		t.Errorf("the weeks last %v hours", hours)
	}
	if years := f.Years(0); len(years) != 39 || years[0].Name != "1901/02" {
		t.Errorf("%d years from %s", len(years), years[0].Name)
	}
}

func TestAStartingRegimeSelectsItsYears(t *testing.T) {
	h := solver.History{Inflow: river(100, 0.8, 5), Price: market()}
	usual, _ := stageMeans(mustFit(t, h))
	h.StartRegime = "dry"
	f := mustFit(t, h)
	if inflows, _ := stageMeans(f); !slices.Equal(f.Regimes.Initial, []float64{0, 1, 0, 0, 0}) || inflows[2] > 0.85*usual[2] {
		t.Errorf("starts with %v, and March brings %v against %v", f.Regimes.Initial, inflows[2], usual[2])
	}
	if got := f.Regimes.NextYear; len(got) != 5 || !near(got[1], 0.19, 0.05) {
		t.Errorf("later years start with %v", got)
	}
	years := f.Years(0)
	if len(years) < 15 || len(years) > 23 || slices.ContainsFunc(years, func(y history.Year) bool { return y.Stages[0].Regime != 1 }) {
		t.Errorf("%d years are replayed, and not all of them start dry", len(years))
	}
}

func TestHeldOutYearsLeaveNoTraceInTheFit(t *testing.T) {
	h := solver.History{Inflow: river(30, 0.7, 6), Price: market()}
	before := mustFit(t, h).HoldOut(2, 5)
	*h.Inflow.Periods[7*12+5].Value = 9999 // June of the eighth year
	whole := mustFit(t, h)
	after := whole.HoldOut(2, 5)
	if !reflect.DeepEqual(before.Stages, after.Stages) {
		t.Error("a held-out inflow changed the fit")
	}
	was, is := before.Years(3)[1], after.Years(3)[1]
	if is.Name != "1908" || is.Stages[5].Inflow != 9999 || !slices.Equal(was.Stages[:5], is.Stages[:5]) {
		t.Errorf("the flood is missing from %s, or was known before it came: %v, %v", is.Name, was.Stages, is.Stages)
	}
	if whole.Years(3)[7].Stages[4].Price != is.Stages[4].Price {
		t.Error("the year has other prices when it is held out")
	}
	var names []string
	for fold := range 5 {
		for _, y := range whole.HoldOut(fold, 5).Years(0) {
			names = append(names, y.Name)
		}
	}
	if slices.Sort(names); len(names) != 30 || len(slices.Compact(names)) != 30 {
		t.Errorf("the folds hold out %v", names)
	}
}

func TestWarnings(t *testing.T) {
	calm := []int{1903}
	for _, c := range []struct {
		h    solver.History
		want string
	}{
		{solver.History{Inflow: river(60, 0.7, 1), ExcludePriceYears: calm}, ""},
		{solver.History{Inflow: river(60, 0, 1), ExcludePriceYears: calm, Regimes: 1}, ""},
		{solver.History{Inflow: river(60, 0.7, 1), ExcludePriceYears: calm, Regimes: 1}, "treated as independent"},
		{solver.History{Inflow: river(12, 0.7, 1), ExcludePriceYears: calm}, "short, with 12 complete years"},
		{solver.History{Inflow: river(60, 0.7, 1)}, "gain will vary more than shown"},
		{solver.History{Inflow: river(60, 0.7, 1)}, "Prices in 1903 were over twice"},
		{solver.History{Inflow: river(60, 0.7, 1), PriceLevels: 2}, ""},
		{solver.History{Inflow: river(60, 0.7, 1), ExcludePriceYears: []int{1903, 2202}}, "2202"},
	} {
		c.h.Price = market()
		if got := mustFit(t, c.h).Warnings; (len(got) == 0) != (c.want == "") || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestFaultsNameTheirField(t *testing.T) {
	for field, spoil := range map[string]func(*solver.History){
		"history.inflow":                  func(h *solver.History) { h.Inflow.Periods = h.Inflow.Periods[:7] },
		"history.price":                   func(h *solver.History) { h.Price = solver.Series{} },
		"history.inflow.kind":             func(h *solver.History) { h.Inflow.Kind = "price" },
		"history.inflow.unit":             func(h *solver.History) { h.Inflow.Unit = "m3/s" },
		"history.inflow.periods[3].start": func(h *solver.History) { h.Inflow.Periods[3].Start = "1901-04-15" },
		"history.inflow.periods[4].start": func(h *solver.History) { h.Inflow.Periods[4].Start = "1901-01-01" },
		"history.price.periods[0].value":  func(h *solver.History) { *h.Price.Periods[0].Value = math.Inf(1) },
		"history.regimes":                 func(h *solver.History) { h.Regimes, h.Inflow.Periods = 3, h.Inflow.Periods[:24] },
		"history.start_month":             func(h *solver.History) { h.StartMonth = 13 },
		"history.start_regime":            func(h *solver.History) { h.Regimes, h.StartRegime = 1, "dry" },
		"history.forward_curve":           func(h *solver.History) { h.ForwardCurve = []float64{1, 2} },
		"history.price_levels":            func(h *solver.History) { h.PriceLevels, h.ExcludePriceYears = 5, []int{1903} },
		"history.exclude_price_years":     func(h *solver.History) { h.ExcludePriceYears = []int{1901, 1902, 1903, 1904, 1905} },
	} {
		h := solver.History{Inflow: river(10, 0.5, 1), Price: market()}
		spoil(&h)
		_, err := history.Fit(h)
		if faults, _ := errors.AsType[solver.FieldErrors](err); len(faults) != 1 || faults[0].Field != field {
			t.Errorf("got %v, want a fault at %s", err, field)
		}
	}
}
