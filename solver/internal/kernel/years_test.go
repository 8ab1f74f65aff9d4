package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRandomIsTheStandardPCG(t *testing.T) {
	for _, version := range offeredForYears {
		for _, seed := range []uint64{0, 1, math.MaxUint64, 0x9e3779b97f4a7c15} {
			for each := 1; each <= 2; each++ {
				var (
					r       Random
					numbers Numbers
				)
				r.Seed(seed, ^seed, each == 2)
				standard := rand.NewPCG(seed, ^seed)
				for year := range 20 * Batch {
					if year%Batch == 0 {
						version.fillRandom(&r, &numbers)
					}
					for n := range each {
						got := uint64(numbers.Part(2*n + 1)[year%Batch])<<32 | uint64(numbers.Part(2 * n)[year%Batch])
						if want := standard.Uint64(); got != want {
							t.Fatalf("%s, seed %d: number %d of %d in year %d is %x, want %x", version.name, seed, n+1, each, year, got, want)
						}
					}
				}
			}
		}
	}
}

// someLaws numbers the outcomes 0, 3, 6 and so on, through all the laws. Some cannot happen.
func someLaws(rng *rand.Rand, count, size int) (l *Laws, probabilities []float64) {
	l = &Laws{}
	for i := range count {
		law, total := make([]float64, max(1, size-i%3)), 0.0
		for k := range law {
			law[k] = float64(rng.IntN(4) + max(0, 1-k))
			total += law[k]
		}
		for k := range law {
			law[k] /= total
		}
		l.Add(law, 3*len(probabilities), 3)
		probabilities = append(probabilities, law...)
	}
	return l, probabilities
}

func TestEvenlySpreadNumbersDrawEachLaw(t *testing.T) {
	const numbers = 1 << 14
	rng := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{1, 1}, {1, 32}, {1, 33}, {5, 14}, {32, 16}, {33, 4}, {2, 300}} {
		count := shape[0]
		l, probabilities := someLaws(rng, count, shape[1])
		shares := make([]float64, len(probabilities))
		var laws, random, got, portable [Batch]uint32
		for n := range count * numbers {
			laws[n%Batch], random[n%Batch] = uint32(n%count), uint32(n/count)<<18|rng.Uint32N(1<<18)
			if n%Batch < Batch-1 {
				continue
			}
			drawAliasPortable(l, &portable, &laws, &random)
			for _, version := range offeredForYears {
				if version.drawAlias(l, &got, &laws, &random); got != portable {
					t.Fatalf("%s: laws of shape %v draw %v, and portably %v", version.name, shape, got, portable)
				}
			}
			for _, outcome := range got {
				shares[outcome/3] += 1.0 / numbers
			}
		}
		for k, want := range probabilities {
			if math.Abs(shares[k]-want) > 8.0/numbers || want == 0 && shares[k] > 0 {
				t.Errorf("laws of shape %v draw outcome %d with a share of %v, want %v", shape, k, shares[k], want)
			}
		}
	}
}

func TestCountdownRoundsGainsDown(t *testing.T) {
	c := &Countdown{Step: 0.1, Slack: 1e-9, Least: -40, Most: 50}
	for _, version := range offeredForYears {
		var (
			needs, want [Batch]int32
			gains       [Batch]float64
		)
		for i := range Batch {
			steps := i/2 - 64
			needs[i], gains[i], want[i] = int32(i%7), (float64(steps)+float64(i%2)*0.99)/10, int32(max(-40, min(i%7-steps, 50)))
		}
		gains[0], gains[Batch-1] = -1e14, 1e14
		if version.countDown(c, &needs, &gains); needs != want {
			t.Errorf("%s: needs are %v, want %v", version.name, needs, want)
		}
	}
}

func BenchmarkDraws(b *testing.B) {
	l, _ := someLaws(rand.New(rand.NewPCG(1, 2)), 5, 14)
	var (
		r              Random
		numbers        Numbers
		laws, outcomes [Batch]uint32
	)
	r.Seed(1, 2, true)
	for _, version := range offeredForYears {
		loop := func(name string, run func()) {
			b.Run(name+"/"+version.name, func(b *testing.B) {
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*Batch), "ns/year")
			})
		}
		loop("numbers", func() { version.fillRandom(&r, &numbers) })
		loop("outcomes", func() { version.drawAlias(l, &outcomes, &laws, numbers.Part(0)) })
	}
}
