package study_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// year is what two policies made of one inflow and price, which come with a weight.
type year struct {
	weight, inflow, price float64
	gain                  [2]float64
	held                  [2]bool
}

// count gives the weight of the years that pass a test, and their mean difference.
func count(years []year, passes func(year) bool) (share, mean float64) {
	for _, y := range years {
		if passes(y) {
			share, mean = share+y.weight, mean+y.weight*(y.gain[0]-y.gain[1])
		}
	}
	return share, mean / max(share, 1e-300)
}

func (y year) isOf(k study.KindOfYear) bool {
	value := y.price
	switch k.By {
	case "held":
		return y.held == map[string][2]bool{"both": {true, true}, "first": {true, false}, "second": {false, true}}[k.Kind]
	case "inflow":
		value = y.inflow
	}
	return value >= k.From*(1-1e-8) && value <= k.To*(1+1e-8)
}

func expectPair(t *testing.T, p *study.Pair, years []year, points, money float64) {
	t.Helper()
	ahead := func(i int) func(year) bool { return func(y year) bool { return y.gain[i] > y.gain[1-i]+1e-6 } }
	contest := func(what string, c study.Contest, of func(year) bool) float64 {
		share, mean := count(years, of)
		for i, got := range []float64{c.FirstAhead, c.SecondAhead} {
			want, _ := count(years, func(y year) bool { return of(y) && ahead(i)(y) })
			within(t, what+": years ahead", got, want/share, points/math.Sqrt(share))
		}
		within(t, what+": mean difference", c.MeanDifference, mean, money/math.Sqrt(share))
		return share
	}
	contest("all years", p.Contest, func(year) bool { return true })
	for i, got := range []float64{p.FirstLead, -p.SecondLead} {
		_, want := count(years, ahead(i))
		within(t, "lead", got, want, 3*money)
	}
	totals := map[string]float64{}
	for _, k := range p.Kinds {
		within(t, k.By+" "+k.Kind, k.Share, contest(k.By+" "+k.Kind, k.Contest, func(y year) bool { return y.isOf(k) }), points)
		totals[k.By] += k.Share
	}
	for by, total := range totals {
		within(t, "the kinds by "+by, total, 1, 1e-8)
	}
	h := p.Differences
	for i, got := range slices.Concat([]float64{h.Below}, h.Shares, []float64{h.Above}) {
		low, high := h.Start+float64(i-1)*h.Width, h.Start+float64(i)*h.Width
		if i == 0 {
			low = math.Inf(-1)
		} else if i > len(h.Shares) {
			high = math.Inf(1)
		}
		want, _ := count(years, func(y year) bool {
			d := y.gain[0] - y.gain[1]
			nudged := d * (1 + 1e-9) // a difference on an edge lies in the bin beyond it
			return math.Abs(d) > 1e-6 && nudged > low && nudged < high
		})
		within(t, fmt.Sprintf("differences from %v", low), got, want, points)
	}
}

func expectOdds(t *testing.T, s *study.Simulation, years []year, policy int, targets []float64, points float64) {
	t.Helper()
	for _, target := range targets {
		reached, joint := s.Curve().At(target)
		want, _ := count(years, func(y year) bool { return y.gain[policy] >= target })
		within(t, fmt.Sprintf("odds of %v", target), reached, want, points)
		want, _ = count(years, func(y year) bool { return y.gain[policy] >= target && y.held[policy] })
		within(t, fmt.Sprintf("joint odds of %v", target), joint, want, points)
	}
	h := s.Histogram
	for i, got := range h.Held {
		want, _ := count(years, func(y year) bool { return y.held[policy] && int(math.Floor((y.gain[policy]-h.Start)/h.Width)) == i })
		within(t, "years held in a bin", got, want, points)
	}
}

func TestPairsAgreeWithAPlainCount(t *testing.T) {
	const simulated = 40_000 // three blocks, the last cut short
	in := readCase(t, "paper")
	in.Reservoir.Step, in.Simulation.Years, in.Viability = 10, new(simulated), solver.ViabilitySettings{GainStep: 2500, Levels: []float64{50}}
	report := mustRun(t, in, "")
	model, err := mustCheck(t, in).Problem().Compile(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	chance, err := model.SolveChance(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	viability, err := model.SolveViability(t.Context(), report.Viability.Gain, nil)
	if err != nil {
		t.Fatal(err)
	}
	samples, err := model.Simulate(t.Context(), solver.Trial{Years: simulated, Seed: report.Seed, Keep: simulated}, []*solver.Policy{chance.Policy, viability.Policy}, nil)
	if err != nil {
		t.Fatal(err)
	}
	a, b := samples[0].Kept, samples[1].Kept
	var years []year
	for i := range simulated {
		years = append(years, year{1.0 / simulated, a.Inflow[i], a.Price[i], [2]float64{a.Gain[i], b.Gain[i]}, [2]bool{a.Held[i], b.Held[i]}})
	}
	for i, path := range samples[1].Paths {
		inflow, price := 0.0, 0.0
		for stage := range path.Inflow {
			inflow, price = inflow+path.Inflow[stage], price+path.Price[stage]/float64(len(path.Price))
		}
		within(t, "a year's inflow", years[i].inflow, inflow, 1e-9)
		within(t, "a year's price", years[i].price, price, 1e-9)
	}

	pair := report.Pair(study.PolicyChance, study.PolicyViability)
	expectPair(t, pair, years, 1e-8, 1e-3)
	within(t, "the difference of the means", pair.MeanDifference, report.Chance.Simulation.MeanGain-report.Viability.Simulation.MeanGain, 1e-3)
	if len(pair.Kinds) != 10 || math.Abs(pair.Kinds[0].Share-1.0/3) > 0.02 || math.Abs(pair.Kinds[5].Share-1.0/3) > 0.02 {
		t.Errorf("the kinds of year are %+v", pair.Kinds)
	}
	var targets []float64
	for gain := -50_000.0; gain < 600_000; gain += 3217 {
		targets = append(targets, gain)
	}
	for i, s := range []*study.Simulation{report.Chance.Simulation, report.Viability.Simulation} {
		expectOdds(t, s, years, i, targets, 0.001) // the line's tolerance, and that of the tally's bins
		_, joint := s.Exceedance.At(report.Viability.Gain)
		within(t, "joint odds at the study's target", joint, s.JointProbability, 1e-9)
		if corners := len(s.Exceedance.Gains); corners > 300 {
			t.Errorf("the curve has %d corners", corners)
		}
	}

	for i := range years {
		y := &years[i]
		y.gain[0], y.gain[1], y.held[0], y.held[1] = y.gain[1], y.gain[0], y.held[1], y.held[0]
	}
	expectPair(t, report.Pair(study.PolicyViability, study.PolicyChance), years, 1e-8, 1e-3)

	// What an earlier release stored.
	report.Pairs, report.Viability.Simulation.Exceedance, report.Viability.Simulation.Histogram.Held = nil, nil, nil
	expectOdds(t, report.Viability.Simulation, years, 0, targets, 0.08)
	years = years[:100]
	for i := range years {
		years[i].weight = 0.01
	}
	expectPair(t, report.Pair(study.PolicyViability, study.PolicyChance), years, 1e-8, 0.01)
}

// The three stages have 27 years, all as likely. The first hundred paths of some seeds show what each policy makes of each.
func TestPairsAgreeWithEveryPossibleYear(t *testing.T) {
	in := readCase(t, "three-stage")
	in.Simulation.Years = new(150_000)
	report := mustRun(t, in, "")
	byInflows := map[string]year{}
	for seed := uint64(1); len(byInflows) < 27; seed++ {
		in.Simulation = solver.SimulationSettings{Years: new(10), Seed: &seed}
		few := mustRun(t, in, "")
		for i, drawn := range few.Scenarios {
			a, b := few.Chance.Simulation.Paths[i], few.Viability.Simulation.Paths[i]
			byInflows[fmt.Sprint(drawn.Inflow)] = year{1.0 / 27, drawn.Inflow[0] + drawn.Inflow[1] + drawn.Inflow[2], 100, [2]float64{a.Gain[3], b.Gain[3]}, [2]bool{a.Held, b.Held}}
		}
	}
	var years []year
	for _, y := range byInflows {
		years = append(years, y)
	}
	_, mean := count(years, func(year) bool { return true })
	within(t, "the mean of the 27 differences", mean, report.Chance.ExpectedGain-report.Viability.ExpectedGain, 1e-6)

	pair := report.Pair(study.PolicyChance, study.PolicyViability)
	expectPair(t, pair, years, 0.006, 50)
	var kinds []string
	for _, k := range pair.Kinds {
		if k.By != "held" {
			kinds = append(kinds, fmt.Sprint(k.By, " ", k.From, " ", k.To))
		}
	}
	// Ten years have up to 100 hm³, seven have 150 and ten have more. The price is always the same.
	if want := []string{"inflow 0 100", "inflow 150 150", "inflow 200 300"}; !reflect.DeepEqual(kinds, want) || pair.Years != 100_000 {
		t.Errorf("%d years of the kinds %q", pair.Years, kinds)
	}
	var targets []float64
	for _, y := range years {
		targets = append(targets, y.gain[0], y.gain[1], y.gain[0]+1, y.gain[1]-1)
	}
	expectOdds(t, report.Chance.Simulation, years, 0, targets, 0.005)
	expectOdds(t, report.Viability.Simulation, years, 1, targets, 0.005)
}
