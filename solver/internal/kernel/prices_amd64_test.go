//go:build !purego

package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// randomMarket has whole numbers only, so that worths are exact, and ties if spread is small.
func randomMarket(rng *rand.Rand, prices, lists, moves, spread int) (*Market, [][]Move) {
	m := &Market{Ahead: make([]float64, 60), SpillCost: 3, Stake: float64(200 * moves * spread)}
	for x := range m.Ahead {
		m.Ahead[x] = float64(rng.IntN(spread)) - 1e13
	}
	m.SetPrices(prices, func(c int) float64 { return float64(3*c - 7) })
	all := make([][]Move, lists)
	for i := range all {
		first := rng.IntN(math.MaxUint16 - moves)
		for k := range moves - rng.IntN(min(moves, 4)) {
			all[i] = append(all[i], Move{
				Sold: float64(rng.IntN(spread/20 + 2)), Cost: float64(rng.IntN(spread)), Next: rng.Int32N(60), Outflow: uint16(first + k),
			})
			if k >= 50 {
				all[i][k].Spill = uint16(rng.IntN(spread))
			}
		}
	}
	return m, all
}

func (m *Market) byDefinition(moves []Move) (row []uint16, runs uint64, tied bool) {
	for c, price := range m.prices[:m.count] {
		best, second, outflow := math.Inf(-1), math.Inf(-1), uint16(0)
		for _, move := range moves {
			worth := price*move.Sold + m.Ahead[move.Next] - move.Cost - m.SpillCost*float64(move.Spill)
			if second = max(second, min(best, worth)); worth > best {
				best, outflow = worth, move.Outflow
			}
		}
		if c == 0 || outflow != row[c-1] {
			runs |= 1 << c
		}
		row, tied = append(row, outflow), tied || best == second
	}
	return row, runs, tied
}

func TestPriceKernelsChooseTheBestMoveAndDeclineTies(t *testing.T) {
	for _, k := range priceKernels() {
		rng, seen := rand.New(rand.NewPCG(3, 4)), map[bool]int{}
		for trial := range 640 {
			prices := 1 + trial%MostPrices
			m, lists := randomMarket(rng, prices, 5, 1+rng.IntN(90), []int{5, 300, 50_000}[trial%3])
			choice, runs := make([]uint16, len(lists)*prices+PriceLanes), make([]uint64, len(lists))
			k.best(m, lists, choice, runs)
			for i, moves := range lists {
				row, want, tied := m.byDefinition(moves)
				if seen[tied]++; tied {
					want = 0
				}
				if got := choice[i*prices:][:prices]; runs[i] != want || !tied && fmt.Sprint(got) != fmt.Sprint(row) {
					t.Fatalf("%s, trial %d: outflows %v in runs %b, want %v in %b", k.name, trial, got, runs[i], row, want)
				}
			}
		}
		if seen[true] < 100 || seen[false] < 100 {
			t.Errorf("%s: too few lists with and without ties: %v", k.name, seen)
		}
	}
}

func TestPriceKernelsDeclineWhatTheyCannotJudge(t *testing.T) {
	m := &Market{Ahead: []float64{0, 1e-30}, Stake: 1}
	m.SetPrices(3, func(int) float64 { return 1 })
	lists := [][]Move{nil, {{Next: 2}}, {{}, {Next: -1, Outflow: 1}}, {{}, {Next: 1, Outflow: 1}}, {{Sold: 1}, {Sold: 1 + 1e-11, Outflow: 1}}}
	for _, k := range priceKernels() {
		runs := []uint64{1, 1, 1, 1, 1}
		k.best(m, lists, make([]uint16, 3*len(lists)+PriceLanes), runs)
		for i, got := range runs {
			if got != 0 {
				t.Errorf("%s answers for %v", k.name, lists[i])
			}
		}
	}
}

func BenchmarkBestByPrice(b *testing.B) {
	const lists, moves = 64, 42
	for _, k := range priceKernels() {
		for _, prices := range []int{8, 20} {
			b.Run(fmt.Sprintf("%s/%d prices", k.name, prices), func(b *testing.B) {
				m, all := randomMarket(rand.New(rand.NewPCG(1, 2)), prices, lists, moves, 1e6)
				choice, runs := make([]uint16, lists*prices+PriceLanes), make([]uint64, lists)
				for b.Loop() {
					k.best(m, all, choice, runs)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lists*moves), "ns/move")
			})
		}
	}
}
