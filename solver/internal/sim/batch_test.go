package sim

import (
	"math/rand/v2"
	"testing"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/target"
)

func listOf[T any](n int, one func() T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = one()
	}
	return list
}

func TestTheLoopsInUseAgreeWithThePortable(t *testing.T) {
	const storages, inflows, situations, prices, moves, layers = 30, 4, 50, 6, 9, 4
	rng := rand.New(rand.NewPCG(1, 2))
	s := &sampler{priceValues: listOf(prices, rng.NormFloat64), forks: listOf(inflows*storages, func() fork {
		return fork{[2]uint32{rng.Uint32N(situations), rng.Uint32N(situations)}, rng.Uint32N(4) << 30}
	})}
	g := &guide{stride: prices, half: 4, shift: 3}
	g.outcomes = listOf((layers+1)*situations*prices, func() outcome { return outcome{rng.NormFloat64(), rng.Uint32N(storages)} })
	g.pages = listOf(layers*situations, func() page {
		first := rng.IntN(40) - 30
		columns := target.Span{First: first, Last: first + rng.IntN(20)}
		return newPage(listOf(prices*columns.Width(), func() uint16 { return uint16(rng.IntN(moves)) }), listOf(moves, func() mdp.Move {
			return mdp.Move{Sold: rng.Float64(), Cost: rng.Float64(), Next: rng.Int32N(storages)}
		}), 0, columns)
	})
	for lost := range layers {
		g.first[lost] = uint32(lost * situations)
	}
	verdicts := listOf(storages, func() verdict { return verdict{rng.Int32N(9), promise.Set(rng.IntN(layers))} })
	for range 10 {
		var (
			p     passage
			start batch
		)
		for i := range batchYears {
			// Splits often equal a fork's share, where they must go down.
			p.fork[i], p.price[i], p.numbers.Part(forSplit)[i] = rng.Uint32N(inflows)*storages, rng.Uint32N(prices), rng.Uint32N(8)<<29
			start.gain[i], start.storage[i], start.need[i] = rng.NormFloat64(), rng.Uint32N(storages), rng.Int32N(600)-300
			start.lost[i], start.deepest[i] = promise.Set(rng.IntN(layers)), rng.Int32N(9)
		}
		for name, loops := range map[string][2]func(*passage, *batch, *sampler, *guide){"leap": {leap, leapPortable}, "walk": {walk, walkPortable}} {
			got, want, gotPassage, wantPassage := start, start, p, p
			loops[0](&gotPassage, &got, s, g)
			loops[1](&wantPassage, &want, s, g)
			judge(&got, verdicts)
			if judgePortable(&want, verdicts); got != want || gotPassage.gain != wantPassage.gain {
				t.Fatalf("%s and judge give\n%v, want\n%v", name, got, want)
			}
		}
	}
}
