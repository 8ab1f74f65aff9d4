package solver_test

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// dice makes small instances in which ties, empty lakes and floods are all common.
type dice struct{ *rand.Rand }

func (d dice) whole(low, high int) float64 { return float64(low + d.IntN(high-low+1)) }

func (d dice) quarter(low, high int) float64 { return d.whole(4*low, 4*high) / 4 }

func (d dice) list(n int, value func() float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value()
	}
	return values
}

// weights has zeros, but not only zeros.
func (d dice) weights(n int) []float64 {
	weights := d.list(n, func() float64 { return d.whole(0, 3) })
	weights[d.IntN(n)]++
	return weights
}

func (d dice) law(prices int) solver.Law {
	inflow := func() float64 { return d.whole(0, 3) }
	if d.IntN(3) == 0 {
		inflow = func() float64 { return d.quarter(0, 5) }
	}
	price := func() float64 { return d.whole(-3, 9) }
	if d.IntN(4) == 0 {
		var law solver.Law
		for _, weight := range d.weights(3) {
			law.Outcomes = append(law.Outcomes, solver.Outcome{Inflow: inflow(), Price: price(), Weight: &weight})
		}
		return law
	}
	law := solver.Law{Inflow: &solver.Distribution{Values: d.list(2, inflow)}, Price: &solver.Distribution{Values: d.list(prices, price)}}
	if d.IntN(2) == 0 {
		law.Inflow.Weights, law.Price.Weights = d.weights(2), d.weights(prices)
	}
	return law
}

func (d dice) guarantee(in *solver.Instance) solver.Guarantee {
	g := solver.Guarantee{
		At:         []int{1 + d.IntN(len(in.Stages)), 1 + d.IntN(len(in.Stages))},
		MinStorage: new(d.quarter(1, int(in.Reservoir.Capacity))), Probability: d.whole(6, 20) / 20,
	}
	return g
}

// paperModel is an instance with nothing that the paper lacks.
func (d dice) paperModel(stages, capacity, prices int) solver.Instance {
	kinds := []solver.FinalKind{solver.FinalNone, solver.FinalLinear, solver.FinalShortfallPenalty, solver.FinalSurplusBonus}
	in := solver.Instance{
		Reservoir:  solver.Reservoir{Capacity: float64(capacity), Initial: d.whole(0, capacity), MaxRelease: d.whole(1, capacity/2+1), Step: 1},
		Production: solver.Production{MWhPerHm3: d.whole(1, 2), QuadraticCost: d.whole(0, 1)},
		FinalValue: solver.FinalValue{Kind: kinds[d.IntN(len(kinds))], Coefficient: d.whole(1, 4), Target: new(d.whole(0, capacity))},
		Viability:  solver.ViabilitySettings{GainStep: []float64{1, 1, 0.125, 2.5}[d.IntN(4)]},
	}
	for range stages {
		in.Stages = append(in.Stages, solver.Stage{Law: d.law(prices)})
	}
	in.Guarantees = []solver.Guarantee{d.guarantee(&in)}
	return in
}

type feature struct {
	name string
	add  func(dice, *solver.Instance)
}

func perStage(d dice, in *solver.Instance, value func() float64) solver.PerStage {
	return d.list([]int{1, len(in.Stages)}[d.IntN(2)], value)
}

func addTable(_ dice, in *solver.Instance) {
	in.Reservoir.Table = solver.LevelTable{{Level: 110, Storage: 0, Area: 1}, {Level: 116, Storage: 1.5, Area: 2}, {Level: 120, Storage: in.Reservoir.Capacity, Area: 4}}
}

func addCeiling(d dice, in *solver.Instance) {
	g := &in.Guarantees[len(in.Guarantees)-1]
	g.MinStorage, g.MinLevel, g.MaxStorage = nil, nil, new(d.quarter(0, int(in.Reservoir.Capacity)-1))
}

func addRegimes(d dice, in *solver.Instance) {
	in.Regimes = &solver.Regimes{Names: []string{"dry", "wet"}, Initial: d.weights(2)}
	for t := range in.Stages {
		in.Stages[t] = solver.Stage{Regimes: []solver.Law{d.law(1), d.law(3)}}
		if t > 0 {
			in.Stages[t].Transition = [][]float64{d.weights(2), d.weights(2)}
		}
	}
	if in.Reservoir.MaxRelease > 1 {
		in.Regimes.YearEnd = [][]float64{{3, 1}, {1, 2}}
	}
}

var features = []feature{
	{"paper", func(dice, *solver.Instance) {}},
	{"initial off the grid", func(d dice, in *solver.Instance) { in.Reservoir.Initial = d.quarter(0, int(in.Reservoir.Capacity)) }},
	{"regimes", addRegimes},
	{"several guarantees", func(d dice, in *solver.Instance) {
		for range 1 + d.IntN(3) {
			in.Guarantees = append(in.Guarantees, d.guarantee(in))
		}
		for i := range in.Guarantees {
			in.Guarantees[i].Probability = d.whole(2, 16) / 20
		}
		if d.IntN(2) == 0 {
			addCeiling(d, in)
		}
	}},
	{"level in metres", func(d dice, in *solver.Instance) {
		addTable(d, in)
		in.Guarantees[0].MinStorage, in.Guarantees[0].MinLevel = nil, new(d.quarter(112, 120))
	}},
	{"ceiling", addCeiling},
	{"shortfall cost", func(d dice, in *solver.Instance) { in.Guarantees[0].ShortfallCost = d.whole(1, 5) }},
	{"demands", func(d dice, in *solver.Instance) {
		for range 2 {
			in.Demands = append(in.Demands, solver.Demand{Volumes: perStage(d, in, func() float64 { return d.quarter(0, 1) }), Turbined: d.IntN(2) == 0})
		}
	}},
	{"protected demand", func(d dice, in *solver.Instance) {
		demand := solver.Demand{Volumes: perStage(d, in, func() float64 { return d.quarter(0, 2) }), Turbined: d.IntN(2) == 0}
		if d.IntN(4) > 0 {
			demand.Probability = new(d.whole(2, 19) / 20)
		}
		if demand.Probability == nil || d.IntN(3) == 0 {
			demand.ShortageCost = d.whole(1, 8)
		}
		if d.IntN(2) == 0 {
			demand.Rationing = []solver.RationingStep{{Below: d.quarter(2, 3), Share: 0.5}, {Below: 1, Share: d.whole(0, 1) / 4}}
		}
		in.Demands = slices.Insert(in.Demands, d.IntN(len(in.Demands)+1), demand)
	}},
	{"dead storage", func(d dice, in *solver.Instance) { in.Reservoir.DeadStorage = d.quarter(0, 1) }},
	{"limits per period", func(d dice, in *solver.Instance) {
		in.Reservoir.Capacities = perStage(d, in, func() float64 { return in.Reservoir.Capacity - d.quarter(0, 1) })
		in.Reservoir.MaxReleases = perStage(d, in, func() float64 { return d.quarter(0, int(in.Reservoir.MaxRelease)) })
	}},
	{"head", func(d dice, in *solver.Instance) {
		addTable(d, in)
		in.Production.TailwaterLevel = new(d.whole(100, 110))
	}},
	{"power limit", func(d dice, in *solver.Instance) {
		in.Production.MaxPower, in.Production.Hours = d.whole(2, 8)/20, perStage(d, in, func() float64 { return d.whole(8, 12) })
	}},
	{"evaporation", func(d dice, in *solver.Instance) {
		addTable(d, in)
		in.Reservoir.Evaporation = perStage(d, in, func() float64 { return 100 * d.whole(0, 6) })
	}},
	{"spill", func(d dice, in *solver.Instance) {
		in.Reservoir.MaxSpill, in.Production.QuadraticCost = d.quarter(1, 2), 0
		if d.IntN(3) > 0 {
			addCeiling(d, in)
		}
	}},
	{"price blocks", func(d dice, in *solver.Instance) {
		in.Production.PriceBlocks = []solver.PriceBlock{{Share: 0.5, Factor: 0.5}, {Share: 0.25, Factor: d.whole(1, 3)}, {Share: 0.25, Factor: 1}}
	}},
	{"decision-hazard", func(_ dice, in *solver.Instance) { in.Timing = solver.DecisionHazard }},
	{"cyclic", func(_ dice, in *solver.Instance) {
		in.FinalValue.Kind, in.FinalValue.Coefficient = solver.FinalCyclic, 0
	}},
	{"sustained", func(d dice, in *solver.Instance) {
		if in.Regimes == nil && d.IntN(2) == 0 {
			addRegimes(d, in)
		}
		in.FinalValue.Kind, in.FinalValue.Coefficient = solver.FinalSustained, 0
	}},
}

// forSmallInstances tests each feature alone on some instances, and then random combinations.
func forSmallInstances(t *testing.T, each int, test func(*testing.T, dice, solver.Instance)) {
	t.Helper()
	if testing.Short() {
		each = (each + 4) / 5
	}
	run := func(name string, seed uint64, add func(dice, *solver.Instance)) {
		t.Run(fmt.Sprintf("%s/%d", name, seed), func(t *testing.T) {
			d := dice{rand.New(rand.NewPCG(seed, uint64(crc32.ChecksumIEEE([]byte(name)))))}
			in := d.paperModel(2+d.IntN(2), 3+d.IntN(2), 3)
			add(d, &in)
			test(t, d, in)
		})
	}
	for seed := range uint64(each) {
		for _, f := range features {
			run(f.name, seed, f.add)
		}
	}
	for seed := range uint64(8 * each) {
		run("combined", seed, func(d dice, in *solver.Instance) {
			for _, f := range features {
				if d.IntN(5) < 2 {
					f.add(d, in)
				}
			}
		})
	}
}

func compile(t testing.TB, in solver.Instance) *solver.Model {
	t.Helper()
	problem, err := solver.Check(in)
	if err != nil {
		t.Fatal(err)
	}
	return must(problem.Compile(t.Context()))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g within %.3g", what, got, want, tolerance)
	}
}

// unsustained is for tests that vary what a sustained final value depends on, and need that value to stay.
func unsustained(in *solver.Instance) {
	if in.FinalValue.Kind == solver.FinalSustained {
		in.FinalValue.Kind = solver.FinalCyclic
	}
}

// ask sets the probability of one of an instance's promises.
func ask(in *solver.Instance, promise int, probability float64) {
	if p := in.Promises()[promise]; p.Demand >= 0 {
		_, sites := in.AllDemands()
		in.Valley()[p.Site].Demands[p.Demand-slices.Index(sites, p.Site)].Probability = &probability
	} else {
		in.Guarantees[promise].Probability = probability
	}
}

// charged reports whether a miss or a shortage has a cost.
func charged(in solver.Instance) bool {
	return in.Guarantees[0].ShortfallCost > 0 || slices.ContainsFunc(in.Demands, func(d solver.Demand) bool { return d.ShortageCost > 0 })
}
