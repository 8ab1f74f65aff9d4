package value

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// lake is large enough for its stages to be shared among cores. Without a head, whole prices and a
// linear final value make ties common, and tenths make them differ by rounding.
func lake(t testing.TB, rng *rand.Rand, prices int, head bool) *mdp.Model {
	t.Helper()
	given := &plant.Spec{
		Capacity: 70, MaxRelease: 40, Yield: 0.3, QuadraticCost: float64(rng.IntN(2)) / 100,
		MaxSpill: float64(5 * rng.IntN(2)), MaySpill: true, Level: plant.NewCurve([]float64{0, 70}, []float64{100, 123}),
	}
	if head {
		given.Tailwater = new(40.0)
	}
	atoms := func(n, most int, unit float64) []law.Atom {
		values := make([]float64, n)
		for i, value := range rng.Perm(most)[:n] {
			values[i] = float64(value) * unit
		}
		return law.Atoms(values, nil)
	}
	spec := mdp.Spec{
		Plant: plant.New(given, 1), Start: mdp.Position{Storage: mdp.Lakes{33.3}}.Start(), TypicalGain: 1000,
		Promises:   promise.List{{Dates: []int{2, 3}, Floor: 40, Ceiling: 65, Probability: 0.9}},
		FinalValue: func(storage mdp.Lakes) float64 { return 0.3 * 4 * storage[0] },
	}
	for stage := range 4 {
		spec.Laws = append(spec.Laws, law.Stage{Transition: [][]float64{{0.4, 0.6}, {0.7, 0.3}}[:min(2, stage+1)]})
		for regime := range 2 {
			part := law.Part{Regime: regime, Weight: 1, Inflows: atoms(9, 60, 0.7), Prices: atoms(prices, prices+3, 1)}
			spec.Laws[stage].Parts = append(spec.Laws[stage].Parts, part)
		}
	}
	m, err := mdp.Compile(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestTheKernelGivesThePlainChoicesAndWorthToTheBit(t *testing.T) {
	if !kernel.Takes(8) {
		t.Skip("this processor has only the envelope")
	}
	rng, answered, falling := rand.New(rand.NewPCG(1, 2)), map[bool]int{}, 0
	for trial, prices := range []int{3, 7, 8, 8, 9, 20, 64} {
		m := lake(t, rng, prices, trial%3 == 0)
		for _, multiple := range []float64{1e-10, 0.1, 1e9} {
			p, err := NewBackward(m, Aim{}).Solve(t.Context(), []float64{multiple * m.Scale})
			if err != nil {
				t.Fatal(err)
			}
			for stage := range m.Stages {
				st, c := &m.Stages[stage], &chooser{}
				b, choice, worth := &st.Branches[0], make([]uint16, st.Rows), make([]float64, st.Situations)
				c.SpillCost = p.Aim.SpillCost(m, multiple*m.Scale)
				for x := range m.Storages {
					c.Ahead = append(c.Ahead, p.Ahead(stage, 0, b.Regime, x))
				}
				for s, moves := range b.Candidates {
					c.decide(piece{b, s, s + 1}, false, choice, worth)
					answered[c.runs[0] != 0]++
					row := make([]uint16, prices)
					want := c.bestByScan(moves, b.Prices, row)
					if b.Situations[s].Rising {
						want = c.bestByEnvelope(moves, b, row)
					} else if c.runs[0] != 0 {
						falling++
					}
					if worth[s] != want || !slices.Equal(b.Row(choice, s), row) {
						t.Fatalf("trial %d, stage %d, situation %d: %v by %v, want %v by %v", trial, stage, s, worth[s], b.Row(choice, s), want, row)
					}
				}
			}
		}
	}
	if falling < 500 || answered[false] < 500 || answered[true] < 2*answered[false] {
		t.Errorf("the kernel should answer most situations, and decline some: %v, of which %d are not rising", answered, falling)
	}
}

func TestTrailsCoresAndSkippedStatesChangeNoFigure(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	rng := rand.New(rand.NewPCG(3, 4))
	for _, prices := range []int{1, 2, 8, kernel.MostPrices + 1} {
		m := lake(t, rng, prices, true)
		if m.Stages[1].Moves < movesWorthSharing {
			t.Fatalf("a stage of %d moves is not shared", m.Stages[1].Moves)
		}
		search, figures := NewBackward(m, Aim{}), NewBackward(m, Aim{}).ForFigures()
		for _, price := range []float64{0, 300, 300, 1e12, 20} {
			alone := NewBackward(m, Aim{})
			alone.choosers = alone.choosers[:1]
			want, err := alone.Solve(t.Context(), []float64{price})
			if err != nil {
				t.Fatal(err)
			}
			for _, toTheEnd := range []bool{false, true} {
				got, e, err := search.Try(t.Context(), []float64{price}, toTheEnd)
				plain := want.Evaluate(m.Start, toTheEnd)
				if plain.Ledger = nil; err != nil || !reflect.DeepEqual(e, plain) || !reflect.DeepEqual(got.layers, want.layers) {
					t.Fatalf("%d prices at %g: %+v, want %+v by the same tables (%v)", prices, price, e, plain, err)
				}
				if _, e, err = figures.Try(t.Context(), []float64{price}, toTheEnd); err != nil || !reflect.DeepEqual(e, plain) {
					t.Fatalf("%d prices at %g, for figures only: %+v, want %+v (%v)", prices, price, e, plain, err)
				}
			}
		}
	}
}

func BenchmarkTry(b *testing.B) {
	search, price := NewBackward(lake(b, rand.New(rand.NewPCG(1, 2)), 8, true), Aim{}), 100.0
	for b.Loop() {
		price++
		if _, _, err := search.Try(b.Context(), []float64{price}, false); err != nil {
			b.Fatal(err)
		}
	}
}
