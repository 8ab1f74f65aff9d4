package history_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/history"
	"github.com/forebay-hydro/forebay/solver/history/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/calendar"
)

// alongside makes a record from each value of another.
func alongside(main solver.Series, value func(i int, main float64) float64) *solver.Series {
	own := solver.Series{Step: main.Step}
	for i, p := range main.Periods {
		own.Periods = append(own.Periods, solver.Period{Start: p.Start, Value: new(value(i, *p.Value))})
	}
	return &own
}

// tributary has a base flow, follows the main river in part, and departs from it by so much.
func tributary(main solver.Series, scatter float64, seed uint64) *solver.Series {
	random := rand.New(rand.NewPCG(seed, 1))
	return alongside(main, func(_ int, main float64) float64 { return (10 + 0.3*main) * math.Exp(scatter*random.NormFloat64()) })
}

func valleyOn(h solver.History, records ...*solver.Series) solver.Instance {
	in := solver.Instance{History: &h}
	for _, r := range records {
		in.Sites = append(in.Sites, solver.Site{Inflow: r})
	}
	return in
}

func mustFitValley(t testing.TB, in solver.Instance) *history.Fitted {
	t.Helper()
	f, err := history.FitValley(in)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// sample holds weighted inflows by site, from the main one.
type sample struct {
	inflows [][]float64
	weights []float64
}

func (s sample) mean(site int) float64 { return stat.Mean(s.inflows[site], s.weights) }
func (s sample) sd(site int) float64   { return stat.PopStdDev(s.inflows[site], s.weights) }
func (s sample) correlation(a, b int) float64 {
	return stat.Correlation(s.inflows[a], s.inflows[b], s.weights)
}

// fittedSample relies on the regimes having the same shares all year.
func fittedSample(f *history.Fitted, stage int) (s sample) {
	laws, shares := []solver.Law{f.Stages[stage].Law}, []float64{1}
	if f.Regimes != nil {
		laws, shares = f.Stages[stage].Regimes, f.Regimes.Initial
	}
	s.inflows = make([][]float64, 1+len(laws[0].SiteInflows[0]))
	for regime, l := range laws {
		for i, main := range l.Inflow.Values {
			// Scaled, as gonum takes weights for counts.
			s.weights = append(s.weights, 1e6*shares[regime]*l.Inflow.Weights[i])
			for site, inflow := range append([]float64{main}, l.SiteInflows[i]...) {
				s.inflows[site] = append(s.inflows[site], inflow)
			}
		}
	}
	return s
}

// recordedSample takes one month of the years that all the records have, which start in one January.
func recordedSample(month int, records ...solver.Series) (s sample) {
	s.inflows = make([][]float64, len(records))
	for i := month; i < len(records[0].Periods); i += 12 {
		if slices.ContainsFunc(records, func(r solver.Series) bool { return i >= len(r.Periods) || r.Periods[i].Value == nil }) {
			continue
		}
		for site, r := range records {
			s.inflows[site] = append(s.inflows[site], *r.Periods[i].Value)
		}
	}
	return s
}

func TestASiteKeepsItsMeanSpreadAndLinks(t *testing.T) {
	main := river(80, 0.6, 3)
	steady, flashy := tributary(main, 0.3, 1), tributary(main, 0.5, 2)
	// The third site shares the departures of the first two.
	twin := alongside(*steady, func(i int, v float64) float64 { return 0.7*v + 0.2**flashy.Periods[i].Value })
	for name, h := range map[string]solver.History{
		"independent": {Regimes: 1, PriceClasses: 1}, "regimes": {PriceClasses: 1}, "price classes": {PriceClasses: 3}, "price levels": {PriceLevels: 2, StartMonth: 10},
	} {
		h.Inflow, h.Price = main, market()
		f, alone := mustFitValley(t, valleyOn(h, steady, flashy, twin)), mustRemember(t, h)
		for stage := range 12 {
			got, want := fittedSample(f, stage), recordedSample((stage+max(h.StartMonth-1, 0))%12, main, *steady, *flashy, *twin)
			for site := range 4 {
				if !near(got.mean(site), want.mean(site), 1e-9) || !near(got.sd(site), want.sd(site), 0.08) {
					t.Errorf("%s, stage %d, site %d: %v ± %v, recorded %v ± %v", name, stage, site, got.mean(site), got.sd(site), want.mean(site), want.sd(site))
				}
				for other := range site {
					tolerance := 0.04
					if site == 3 && other > 0 {
						tolerance = 0.13 // two values cannot follow two other sites that go their own ways
					}
					if a, b := got.correlation(site, other), want.correlation(site, other); math.Abs(a-b) > tolerance {
						t.Errorf("%s, stage %d: sites %d and %d have the correlation %v, recorded %v", name, stage, other, site, a, b)
					}
				}
			}
			laws := append([]solver.Law{alone.Stages[stage].Law}, alone.Stages[stage].Regimes...)
			for k, l := range append([]solver.Law{f.Stages[stage].Law}, f.Stages[stage].Regimes...) {
				if l.Inflow != nil && (len(l.Inflow.Values) != 2*len(laws[k].Inflow.Values) || !slices.Equal(slices.Compact(slices.Clone(l.Inflow.Values)), laws[k].Inflow.Values)) {
					t.Fatalf("%s: the main inflows %v are not twice %v", name, l.Inflow.Values, laws[k].Inflow.Values)
				}
			}
		}
	}
}

func TestSitesWithoutARecordLeaveTheFitAlone(t *testing.T) {
	h := solver.History{Inflow: river(30, 0.6, 1), Price: market()}
	in := valleyOn(h, nil)
	in.Sites[0].InflowFactor = 0.5
	if got, want := mustFitValley(t, in), mustRemember(t, h); !reflect.DeepEqual(got.Stages, want.Stages) || !reflect.DeepEqual(got.Years(0), want.Years(0)) {
		t.Error("the fits differ")
	}
}

func TestARecordInProportionIsAFactor(t *testing.T) {
	h := solver.History{Inflow: river(30, 0.6, 1), Price: market()}
	in := valleyOn(h, alongside(h.Inflow, func(_ int, main float64) float64 { return 0.4 * main }), nil)
	in.Sites[1].InflowFactor = 0.4
	alone := mustRemember(t, h)
	for stage, fitted := range mustFitValley(t, in).Stages {
		for regime, l := range fitted.Regimes {
			if !reflect.DeepEqual(l.Inflow, alone.Stages[stage].Regimes[regime].Inflow) {
				t.Fatal("the main inflow's law has changed")
			}
			for i, own := range l.SiteInflows {
				if !near(own[0], own[1], 1e-9) || own[1] != 0.4*l.Inflow.Values[i] {
					t.Fatalf("%v for a main inflow of %v", own, l.Inflow.Values[i])
				}
			}
		}
	}
}

func TestYearsHaveTheSitesRecordAndTheLineInItsGaps(t *testing.T) {
	h := solver.History{Inflow: river(40, 0.6, 1), Price: market()}
	own := tributary(h.Inflow, 0.2, 1)
	own.Periods, own.Periods[30].Value = own.Periods[:25*12], nil
	in := valleyOn(h, nil, own)
	in.Sites[0].InflowFactor = 2
	f := mustFitValley(t, in)
	totals := make([]float64, 12)
	for k, year := range slices.Concat(f.Years(0), f.Pairings()[1]) {
		for month, seen := range year.Stages {
			shared := recordedSample(month, h.Inflow, *own)
			base, slope := stat.LinearRegression(shared.inflows[0], shared.inflows[1], nil, false)
			want := base + slope*seen.Inflow
			if i := 12*(k%40) + month; i < len(own.Periods) && own.Periods[i].Value != nil {
				want = *own.Periods[i].Value
			}
			if got := *seen.SiteInflows; got[0] != 2*seen.Inflow || !near(got[1], want, 1e-9) {
				t.Fatalf("%s, month %d: got %v, want %v", year.Name, month, got, want)
			}
			totals[month] += want
		}
	}
	for month, total := range totals {
		if got := fittedSample(f, month).mean(2); !near(got, total/80, 1e-9) {
			t.Errorf("month %d has the mean %v, and its years %v", month, got, total/80)
		}
	}
	if all := strings.Join(f.Warnings, " "); !strings.Contains(all, "“Site 3” lacks 181 of the main inflow's 480 months") {
		t.Errorf("got the warnings %s", all)
	}
}

func TestARefitDoesNotSeeTheSitesHeldOutYears(t *testing.T) {
	h := solver.History{Inflow: river(20, 0.6, 1), Price: market()}
	for name, c := range map[string]struct {
		refit  func(*history.Fitted) *history.Fitted
		unseen func(year int) bool
	}{
		"fold":       {func(f *history.Fitted) *history.Fitted { return f.HoldOut(1, 4) }, func(year int) bool { return year%4 == 1 }},
		"first half": {(*history.Fitted).FirstHalf, func(year int) bool { return year >= 10 }},
	} {
		own := tributary(h.Inflow, 0.2, 1)
		flooded := alongside(*own, func(i int, v float64) float64 {
			if c.unseen(i / 12) {
				return 9 * v
			}
			return v
		})
		plain, other := c.refit(mustFitValley(t, valleyOn(h, own))), c.refit(mustFitValley(t, valleyOn(h, flooded)))
		if !reflect.DeepEqual(plain.Stages, other.Stages) {
			t.Errorf("%s: the laws depend on years that were held out", name)
		}
		if a, b := (*plain.Years(0)[0].Stages[3].SiteInflows)[0], (*other.Years(0)[0].Stages[3].SiteInflows)[0]; b != 9*a {
			t.Errorf("%s: the held-out years bring %v and %v", name, a, b)
		}
	}
	late := alongside(h.Inflow, func(_ int, main float64) float64 { return 5 + main/2 })
	late.Periods = late.Periods[12*12:]
	if got := fittedSample(mustFitValley(t, valleyOn(h, late)).FirstHalf(), 0); !near(got.mean(1), 5+got.mean(0)/2, 1e-9) {
		t.Errorf("a site with no record in the first half has the mean %v beside %v", got.mean(1), got.mean(0))
	}
}

// byStep sums a daily volume over the periods of 1901 to 1912.
func byStep(step calendar.Step, daily func(time.Time) float64) *solver.Series {
	s := solver.Series{Step: step.String()}
	for index := 1901 * step.PerYear(); index < 1913*step.PerYear(); index++ {
		var volume float64
		for day := step.Start(index); day.Before(step.Start(index + 1)); day = day.AddDate(0, 0, 1) {
			volume += daily(day)
		}
		s.Periods = append(s.Periods, solver.Period{Start: step.Start(index).Format(time.DateOnly), Value: &volume})
	}
	return &s
}

func TestWeeksAndMonthsAreBroughtToTheMainStep(t *testing.T) {
	// The flow is steady within each week, so that both ways are exact.
	flow := func(day time.Time) float64 { return float64(3 + calendar.Week.Index(day)*7%11) }
	for _, steps := range [][2]calendar.Step{{calendar.Month, calendar.Week}, {calendar.Week, calendar.Month}} {
		h := solver.History{Inflow: *byStep(steps[0], flow), Price: market()}
		f := mustFitValley(t, valleyOn(h, byStep(steps[1], func(day time.Time) float64 { return flow(day) / 4 })))
		for _, year := range f.Years(0) {
			for stage, seen := range year.Stages {
				if got := (*seen.SiteInflows)[0]; !near(got, seen.Inflow/4, 1e-9) {
					t.Fatalf("%v: stage %d of %s has %v beside %v", steps, stage, year.Name, got, seen.Inflow)
				}
			}
		}
		if all := strings.Join(f.Warnings, " "); strings.Contains(all, "lacks") || strings.Contains(all, "is monthly") != (steps[0] == calendar.Week) {
			t.Errorf("%v: got the warnings %s", steps, all)
		}
	}
}

func TestADoubtfulSiteRecordIsRefusedOrWarnedOf(t *testing.T) {
	main := river(30, 0.6, 1)
	each := func(value func(i int, main float64) float64) func(*solver.Instance) {
		return func(in *solver.Instance) { in.Sites[0].Inflow = alongside(main, value) }
	}
	months := func(n int) func(*solver.Instance) {
		return func(in *solver.Instance) { in.Sites[0].Inflow.Periods = in.Sites[0].Inflow.Periods[:n] }
	}
	for _, c := range []struct {
		field, says string
		spoil       func(*solver.Instance)
	}{
		{"sites[0].inflow", "Give a record", months(0)},
		{"sites[0].inflow", "2 years in common with the main inflow for Jul, and it takes 3", months(30)},
		{"sites[0].inflow", "to Dec 1905, and has no month in common with the main inflow, which counts from Jan 1910", func(in *solver.Instance) {
			months(60)(in)
			in.History.FirstYear = 1910
		}},
		{"sites[0].inflow.unit", "volumes in hm3", func(in *solver.Instance) { in.Sites[0].Inflow.Unit = "m3/s" }},
		{"sites[0].inflow.periods[4].start", "not the first day", func(in *solver.Instance) { in.Sites[0].Inflow.Periods[4].Start = "1901-05-02" }},
		{"", "only 3 years in common", months(36)},
		{"", "negative in 72 months, and was taken as zero there. That raises its mean by 33.3%", each(func(i int, _ float64) float64 { return math.Copysign(1, float64(i%5)-0.5) })},
		{"", "loses more than it gains", each(func(int, float64) float64 { return -1 })},
		{"", "never below the main inflow", each(func(_ int, main float64) float64 { return 3 + 1.2*main })},
		{"", "In the record of “Site 2”: The inflow of", each(func(i int, main float64) float64 { return main / 2 * map[bool]float64{true: 1000, false: 1}[i == 100] })},
	} {
		in := valleyOn(solver.History{Inflow: main, Price: market()}, tributary(main, 0.2, 1))
		c.spoil(&in)
		f, err := history.FitValley(in)
		var faults solver.FieldErrors
		if errors.As(err, &faults) || c.field != "" {
			if len(faults) != 1 || faults[0].Field != c.field || !strings.Contains(faults[0].Message, c.says) {
				t.Errorf("%s: got %v", c.says, err)
			}
			continue
		}
		if all := strings.Join(f.Warnings, " "); !strings.Contains(all, c.says) {
			t.Errorf("%s: got the warnings %s", c.says, all)
		}
		for stage := range f.Stages {
			if own := fittedSample(f, stage).inflows[1]; !(slices.Min(own) >= 0) {
				t.Errorf("%s: stage %d has the inflows %v", c.says, stage, own)
			}
		}
	}
}

// With -v this prints the figures of docs/history.md.
func TestTheUbayeKeepsItsLinkWithTheDurance(t *testing.T) {
	read := func(name string) solver.Series {
		return mustRead(t, history.Options{Kind: history.Inflow, Unit: "l/s"}, agencyFile(t, name)).Series
	}
	durance, ubaye := read("durance_embrun_X031001001_daily_ls.csv"), read("ubaye_lauzet_X045401001_daily_ls.csv")
	f := mustFitValley(t, valleyOn(solver.History{Inflow: durance, Price: market(), PriceClasses: 1}, &ubaye))
	for month, stage := range f.Stages {
		got, want := fittedSample(f, month), recordedSample(month, durance, ubaye)
		figures := func(s sample) string {
			return fmt.Sprintf("%.1f ± %.1f, correlation %.2f (main %.1f ± %.1f)", s.mean(1), s.sd(1), s.correlation(0, 1), s.mean(0), s.sd(0))
		}
		t.Logf("%s, %d years: fitted %s; recorded %s", stage.Label, len(want.inflows[0]), figures(got), figures(want))
		if !near(got.mean(1), want.mean(1), 0.05) || !near(got.sd(1), want.sd(1), 0.15) || math.Abs(got.correlation(0, 1)-want.correlation(0, 1)) > 0.06 {
			t.Errorf("%s departs from the record", stage.Label)
		}
	}
	var recorded sample
	for _, year := range f.Years(0) {
		var main, own float64
		for _, seen := range year.Stages {
			main, own = main+seen.Inflow, own+(*seen.SiteInflows)[0]
		}
		recorded.add(main, own)
	}
	drawn := drawnYears(f, 20_000)
	for name, s := range map[string]sample{"fitted": drawn, "recorded": recorded} {
		t.Logf("A year, %s: %.0f ± %.0f, correlation %.2f (main %.0f ± %.0f)", name, s.mean(1), s.sd(1), s.correlation(0, 1), s.mean(0), s.sd(0))
	}
	if !near(drawn.sd(1), recorded.sd(1), 0.2) {
		t.Error("the years' spread departs from the record")
	}
}

func (s *sample) add(main, own float64) {
	if s.inflows == nil {
		s.inflows = make([][]float64, 2)
	}
	s.inflows[0], s.inflows[1] = append(s.inflows[0], main), append(s.inflows[1], own)
}

// drawnYears gives the totals of the main inflow and the first site's.
func drawnYears(f *history.Fitted, years int) (s sample) {
	random := rand.New(rand.NewPCG(1, 1))
	for range years {
		var main, own float64
		regime := law.Pick(f.Regimes.Initial, random.Float64())
		for t, stage := range f.Stages {
			if t > 0 {
				regime = law.Pick(stage.Transition[regime], random.Float64())
			}
			l := stage.Regimes[regime]
			i := law.Pick(l.Inflow.Weights, random.Float64())
			main, own = main+l.Inflow.Values[i], own+l.SiteInflows[i][0]
		}
		s.add(main, own)
	}
	return s
}
