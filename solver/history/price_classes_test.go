package history_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
)

// lastingPrices are normal around a seasonal mean, with the given correlation from month to month.
func lastingPrices(years int, mean, correlation float64) solver.Series {
	random, z := rand.New(rand.NewPCG(7, 0)), 0.0
	return monthly(years, func(_, month int) float64 {
		z = correlation*z + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
		return math.Round(mean + 10*math.Cos(float64(month)/2) + 20*z)
	})
}

func mustRemember(t *testing.T, h solver.History) *history.Fitted {
	t.Helper()
	f, err := history.FitRemembering(h)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestPriceClassesKeepTheMeansAndTheMemoryOfPricesOfAnySign(t *testing.T) {
	for _, c := range []struct {
		mean, correlation float64
		classes           int
	}{{60, 0.9, 8}, {0, 0.9, 8}, {-40, 0.9, 8}, {60, 0.65, 5}, {60, 0.3, 3}} {
		prices := lastingPrices(200, c.mean, c.correlation)
		f := mustRemember(t, solver.History{Inflow: river(30, 0.6, 1), Price: prices})
		if len(f.PriceClasses()) != c.classes || len(f.Regimes.Names) != 5*c.classes {
			t.Fatalf("%+v: the classes are %q", c, f.PriceClasses())
		}
		_, means := stageMeans(f)
		for month, mean := range means {
			if want := slotMean(prices, month, 12); math.Abs(mean-want) > 1e-6 {
				t.Errorf("%+v: month %d averages %v, and %v on record", c, month, mean, want)
			}
		}
		// The variance of a year's mean of such prices has a closed form.
		variance := 12.0
		for lag := 1.0; lag < 12; lag++ {
			variance += 2 * (12 - lag) * math.Pow(c.correlation, lag)
		}
		m, spread := f.Compare().Price, 20*math.Sqrt(variance)/12
		if !near(m.Fit.Yearly.SD, m.Record.Yearly.SD, 0.08) || !near(m.Fit.Yearly.SD, spread, 0.12) {
			t.Errorf("%+v: yearly means vary by %v, on record by %v, and in truth by %v", c, m.Fit.Yearly.SD, m.Record.Yearly.SD, spread)
		}
		if math.Abs(*m.Record.Persistence-c.correlation) > 0.04 || math.Abs(*m.Fit.Persistence-c.correlation) > 0.08 {
			t.Errorf("%+v: the correlation is %v on record, and %v in the fit", c, *m.Record.Persistence, *m.Fit.Persistence)
		}
	}
}

func TestPricesStayIndependentWhereNothingShowsAMemory(t *testing.T) {
	lasting, inflow := lastingPrices(10, 60, 0.9), river(30, 0.6, 1)
	for name, c := range map[string]struct {
		solver.History
		says string
	}{
		"no correlation":   {solver.History{Price: lastingPrices(20, 60, 0)}, ""},
		"seasons alone":    {solver.History{Price: monthly(6, func(_, month int) float64 { return 0.1 * float64(month) }), PriceClasses: 4}, ""},
		"all zero":         {solver.History{Price: monthly(6, func(int, int) float64 { return 0 })}, ""},
		"two years":        {solver.History{Price: lastingPrices(2, 60, 0.9)}, "too short to tell"},
		"one class":        {solver.History{Price: lasting, PriceClasses: 1}, ""},
		"one yearly level": {solver.History{Price: lasting, PriceLevels: 1}, ""},
	} {
		c.Inflow = inflow
		f := mustRemember(t, c.History)
		c.PriceClasses = 0
		if f.PriceClasses() != nil || !reflect.DeepEqual(f.Stages, mustFit(t, c.History).Stages) || !strings.Contains(strings.Join(f.Warnings, " "), c.says) {
			t.Errorf("%s: classes %q, with the warnings %q", name, f.PriceClasses(), f.Warnings)
		}
	}
	if f := mustRemember(t, solver.History{Inflow: inflow, Price: lastingPrices(4, 60, 0.9)}); f.PriceClasses() == nil || !strings.Contains(strings.Join(f.Warnings, " "), "too short to tell well") {
		t.Errorf("four years give the classes %q and the warnings %q", f.PriceClasses(), f.Warnings)
	}
}

func TestTheNumberOfClassesThatWasChosenGivesTheSameFitWhenItIsAskedFor(t *testing.T) {
	for _, years := range []int{3, 5, 11} {
		h := solver.History{Inflow: river(12, 0.6, 1), Price: lastingPrices(years, 60, 0.95), ForwardCurve: []float64{90}}
		chosen := mustRemember(t, h)
		h.PriceClasses = len(chosen.PriceClasses())
		if _, means := stageMeans(chosen); h.PriceClasses < 2 || !reflect.DeepEqual(chosen.Stages, mustFit(t, h).Stages) || !near(stat.Mean(means, nil), 90, 1e-9) {
			t.Errorf("%d years: %d classes, with a mean of %v", years, h.PriceClasses, stat.Mean(means, nil))
		}
	}
}

func TestPriceClassesThatCannotBeHadNameTheirField(t *testing.T) {
	for name, h := range map[string]solver.History{
		"from 1 to 12":     {Price: market(), PriceClasses: 13},
		"must be from 1":   {Price: market(), PriceClasses: -1},
		"but not both":     {Price: market(), PriceClasses: 3, PriceLevels: 1},
		"at least 3 years": {Price: lastingPrices(2, 60, 0.9), PriceClasses: 3},
	} {
		h.Inflow = river(5, 0, 1)
		_, err := history.FitRemembering(h)
		if faults, _ := errors.AsType[solver.FieldErrors](err); len(faults) != 1 || faults[0].Field != "history.price_classes" || !strings.Contains(faults[0].Message, name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestEveryYearOfInflowMeetsEveryRecordedPriceOnceAndInOrder(t *testing.T) {
	numbered := monthly(4, func(year, month int) float64 { return float64(12*year + month) })
	for _, startMonth := range []int{1, 10} {
		pairings := mustRemember(t, solver.History{Inflow: river(9, 0.5, 1), Price: numbered, StartMonth: startMonth}).Pairings()
		if len(pairings) != 4 {
			t.Fatalf("from month %d there are %d pairings", startMonth, len(pairings))
		}
		met := map[string][]float64{}
		for offset, years := range pairings {
			next := 12*offset + startMonth - 1
			for _, year := range years {
				for _, stage := range year.Stages {
					if met[year.Name] = append(met[year.Name], stage.Price); stage.Price != float64(next%48) {
						t.Fatalf("from month %d, %s has the price %v after %d", startMonth, year.Name, stage.Price, next-1)
					}
					next++
				}
			}
		}
		for name, prices := range met {
			if slices.Sort(prices); len(slices.Compact(prices)) != 48 {
				t.Errorf("from month %d, %s meets %d of the prices", startMonth, name, len(slices.Compact(prices)))
			}
		}
		if want := map[int]string{1: "1902", 10: "1902/03"}[startMonth]; pairings[1][0].Prices != want {
			t.Errorf("the second pairing opens with the prices of %s, want %s", pairings[1][0].Prices, want)
		}
	}
	h := solver.History{Inflow: river(3, 0.5, 1), Price: numbered, ExcludePriceYears: []int{1902}, ForwardCurve: slices.Repeat([]float64{50}, 12)}
	var januaries []float64
	for _, year := range mustRemember(t, h).Pairings()[0] {
		januaries = append(januaries, year.Stages[0].Price)
	}
	// The Januaries that are left, 0, 24 and 36, average 20.
	if want := []float64{0, 60, 90}; !slices.Equal(januaries, want) {
		t.Errorf("without 1902 and rescaled, the Januaries are %v, want %v", januaries, want)
	}
}

func TestTheLaterHalfLeavesNoTraceInTheFit(t *testing.T) {
	h := solver.History{Inflow: river(21, 0.6, 1), Price: lastingPrices(6, 60, 0.9), StartMonth: 4}
	half := mustRemember(t, h).FirstHalf()
	for _, period := range h.Inflow.Periods[10*12+3:] {
		*period.Value *= 0.3
	}
	drier := mustRemember(t, h).FirstHalf()
	if !reflect.DeepEqual(half.Stages, drier.Stages) || !reflect.DeepEqual(half.Regimes, drier.Regimes) {
		t.Error("the later years changed the fit")
	}
	for _, years := range [][]history.Year{half.Years(0), half.Pairings()[0]} {
		if len(years) != 10 || years[0].Name != "1911/12" {
			t.Errorf("%d years are held out, from %s", len(years), years[0].Name)
		}
	}
	if mustFit(t, solver.History{Inflow: river(5, 0, 1), Price: market()}).FirstHalf() != nil {
		t.Error("five years were halved")
	}
}

func TestAGapInThePricesIsBridgedOrNamed(t *testing.T) {
	for lacking, want := range map[int]struct {
		pairings int
		says     string
	}{0: {5, ""}, 3: {5, "lacks 3 months, first in Mar 1903"}, 7: {4, "keep 5 months of it out of the test year after year, first Jan 1903"}} {
		prices := monthly(5, func(year, month int) float64 { return float64(10 + 12*year + month) })
		for i := range lacking {
			prices.Periods[26+i].Value = nil
		}
		f := mustRemember(t, solver.History{Inflow: river(3, 0.5, 1), Price: prices})
		said := strings.Join(f.PairingWarnings(), " ")
		if pairings := f.Pairings(); len(pairings) != want.pairings || !strings.Contains(said, want.says) || (said == "") != (lacking == 0) {
			t.Errorf("without %d months: %d pairings, and %q", lacking, len(pairings), said)
		} else if april := pairings[2][0].Stages[3].Price; lacking < 7 && april != 37 {
			t.Errorf("without %d months, April 1903 has the price %v", lacking, april)
		}
	}
}

func TestClassesDoNotLearnTheCalendarOfSingleYears(t *testing.T) {
	// Two years have nearly one price in August and part in September. They must not be two classes there.
	prices := monthly(5, func(year, month int) float64 {
		if month == 7 && year == 3 {
			return 60.1
		}
		return []float64{30, 42, 60, 120, 300}[year]
	})
	august := mustRemember(t, solver.History{Inflow: river(3, 0.5, 1), Price: prices}).Stages[7].Regimes
	for class := 1; class < len(august); class++ {
		if low, high := slices.Max(august[class-1].Price.Values), slices.Min(august[class].Price.Values); high < 1.25*low {
			t.Errorf("August's class %d starts at %v, just above %v", class+1, high, low)
		}
	}
}
