package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// problem is a set of rows in which ties are common.
type problem[T Float] struct {
	width, rows         int
	src, gains, weights []T
	offsets             []int32
}

func newProblem[T Float](rng *rand.Rand, width, weights, rows int) problem[T] {
	p := problem[T]{width: width, rows: rows, src: make([]T, width+500)}
	for i := range p.src {
		p.src[i] = T(rng.IntN(9)-3) / 7
	}
	for range weights {
		p.weights = append(p.weights, T(rng.Float64()))
		for range rows {
			p.offsets = append(p.offsets, rng.Int32N(501))
			p.gains = append(p.gains, T(rng.IntN(3)))
		}
	}
	return p
}

// byDefinition is the formula, one column at a time.
func (p problem[T]) byDefinition(gainWeight T) (sums []T, choice []uint16) {
	sums, choice = make([]T, p.width), make([]uint16, p.width*len(p.weights))
	for i := range sums {
		for w, weight := range p.weights {
			best := T(math.Inf(-1))
			for k := range p.rows {
				if v := p.src[int(p.offsets[w*p.rows+k])+i] + gainWeight*p.gains[w*p.rows+k]; v > best {
					best, choice[w*p.width+i] = v, uint16(k)
				}
			}
			sums[i] += T(weight * best) //nolint:unconvert // it stops fusing
		}
	}
	return sums, choice
}

func TestKernelsAgreeWithTheirDefinitionToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		width, weights, rows := Tile*(1+rng.IntN(5)), 1+rng.IntN(6), 1+rng.IntN(9)
		if trial%20 == 0 {
			rows = 700 // choices past one byte, and maxima in blocks
		}
		dirty32 := func() []float32 { return slices.Repeat([]float32{9}, width) }
		dirty64 := func() []float64 { return slices.Repeat([]float64{9}, width) }

		p32 := newProblem[float32](rng, width, weights, rows)
		for i, value := range p32.src {
			// A few high values, so that a maximum over hundreds of rows still depends on each.
			if p32.src[i] = max(0, value); rng.IntN(20) == 0 {
				p32.src[i] = 1 + rng.Float32()
			}
		}
		want32, _ := p32.byDefinition(0)
		for name, run := range map[string]func(_, _ []float32, _ []int32, _ []float32){"chosen": MeanOfMaxima, "portable": meanOfMaximaPortable} {
			got := dirty32()
			if run(got, p32.src, p32.offsets, p32.weights); !slices.Equal(got, want32) {
				t.Fatalf("trial %d: %s MeanOfMaxima differs", trial, name)
			}
		}

		p64 := newProblem[float64](rng, width, weights, rows)
		for k := range p64.gains {
			p64.gains[k] += float64(k % rows / 300)
		}
		want64, wantChoice := p64.byDefinition(1)
		for name, run := range map[string]func(_, _ []float64, _ []int32, _, _ []float64, _ []uint16){"chosen": MeanOfBest, "portable": meanOfBestPortable} {
			got, choice := dirty64(), slices.Repeat([]uint16{9}, len(wantChoice))
			if run(got, p64.src, p64.offsets, p64.gains, p64.weights, choice); !slices.Equal(got, want64) || !slices.Equal(choice, wantChoice) {
				t.Fatalf("trial %d: %s MeanOfBest differs", trial, name)
			}
		}

		checkMean(t, newProblem[float32](rng, width, weights, 1), dirty32)
		checkMean(t, newProblem[float64](rng, width, weights, 1), dirty64)
	}
}

func checkMean[T Float](t *testing.T, p problem[T], dirty func() []T) {
	t.Helper()
	want, _ := p.byDefinition(0)
	chosen, portable := dirty(), dirty()
	Mean(chosen, p.src, p.offsets, p.weights)
	meanPortable(portable, p.src, p.offsets, p.weights)
	if !slices.Equal(chosen, want) || !slices.Equal(portable, want) {
		t.Fatalf("Mean of %T differs", want)
	}
}

func TestRowOutsideItsSourcePanics(t *testing.T) {
	for _, offset := range []int32{-1, 9} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("offset %d was read", offset)
				}
			}()
			MeanOfMaxima(make([]float32, Tile), make([]float32, Tile+8), []int32{offset}, []float32{1})
		}()
	}
}

func BenchmarkKernels(b *testing.B) {
	const width, weights, rows = 1024, 30, 21
	rng := rand.New(rand.NewPCG(1, 2))
	p32, p64 := newProblem[float32](rng, width, weights, rows), newProblem[float64](rng, width, weights, rows)
	dst32, dst64, choice := make([]float32, width), make([]float64, width), make([]uint16, width*weights)
	for _, kernel := range []struct {
		name string
		run  func()
	}{
		{"maxima", func() { MeanOfMaxima(dst32, p32.src, p32.offsets, p32.weights) }},
		{"maxima-portable", func() { meanOfMaximaPortable(dst32, p32.src, p32.offsets, p32.weights) }},
		{"best", func() { MeanOfBest(dst64, p64.src, p64.offsets, p64.gains, p64.weights, choice) }},
		{"best-portable", func() { meanOfBestPortable(dst64, p64.src, p64.offsets, p64.gains, p64.weights, choice) }},
	} {
		b.Run(kernel.name, func(b *testing.B) {
			for b.Loop() {
				kernel.run()
			}
			b.ReportMetric(width*weights*rows*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "values/ns")
		})
	}
}
