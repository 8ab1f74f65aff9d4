package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// problem is a set of rows in which ties are common.
type problem[T Float] struct {
	width, rows                 int
	src, shares, gains, weights []T
	offsets                     []int32
}

func newProblem[T Float](rng *rand.Rand, width, weights, rows int) problem[T] {
	p := problem[T]{width: width, rows: rows, src: make([]T, width+520)}
	for i := range p.src {
		p.src[i] = T(rng.IntN(9)-3) / 7
	}
	for range weights {
		p.weights = append(p.weights, T(rng.Float64()))
		for range rows {
			p.offsets = append(p.offsets, rng.Int32N(501))
			p.gains, p.shares = append(p.gains, T(rng.IntN(3))), append(p.shares, T(rng.IntN(4))/3)
		}
	}
	return p
}

// byDefinition is the formula, one column at a time. A lag of 0 blends nothing.
func (p problem[T]) byDefinition(gainWeight T, lag int) (sums []T, choice []uint16) {
	sums, choice = make([]T, p.width), make([]uint16, p.width*len(p.weights))
	for i := range sums {
		for w, weight := range p.weights {
			best := T(math.Inf(-1))
			for k := range p.rows {
				row := p.src[int(p.offsets[w*p.rows+k])+i:]
				blend := row[0] + T(p.shares[w*p.rows+k]*(row[lag]-row[0])) //nolint:unconvert // it stops fusing
				if v := blend + gainWeight*p.gains[w*p.rows+k]; v > best {
					best, choice[w*p.width+i] = v, uint16(k)
				}
			}
			sums[i] += T(weight * best) //nolint:unconvert // it stops fusing
		}
	}
	return sums, choice
}

// onEachVersion runs a test or benchmark with each kind of kernel that this processor offers.
func onEachVersion(run func(name string)) {
	defer func(chosen versions) { inUse = chosen }(inUse)
	for _, inUse = range offered {
		run(inUse.name)
	}
}

func TestKernelsAgreeWithTheirDefinitionToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 120 {
		width, weights, rows := Tile*(1+rng.IntN(8)), 1+rng.IntN(6), 1+rng.IntN(9)
		if trial%30 == 0 {
			rows = 700 // choices past one byte, and maxima in blocks
		}
		p32, lag := newProblem[float32](rng, width, weights, rows), []int{1, 16}[trial%2]
		for i, value := range p32.src {
			// A few high values, so that a maximum over hundreds of rows still depends on each.
			if p32.src[i] = max(0, value); rng.IntN(20) == 0 {
				p32.src[i] = 1 + rng.Float32()
			}
		}
		check(t, "MeanOfMaxima", p32, 0, 0, func(dst []float32, _ []uint16) { MeanOfMaxima(dst, p32.src, p32.offsets, p32.weights) })
		checkMaxBlends(t, rng, p32, lag)

		p64 := newProblem[float64](rng, width, weights, rows)
		for k := range p64.gains {
			p64.gains[k] += float64(k % rows / 300)
		}
		check(t, "MeanOfBest", p64, 1, 0, func(dst []float64, choice []uint16) {
			MeanOfBest(dst, p64.src, p64.offsets, p64.gains, p64.weights, choice)
		})
		p64.width -= BlendTile * (trial % 2)
		check(t, "MeanOfBestBlends", p64, 1, 1, func(dst []float64, choice []uint16) {
			MeanOfBestBlends(dst, p64.src, p64.offsets, p64.shares, p64.gains, p64.weights, choice)
		})

		p32, p64 = newProblem[float32](rng, width, weights, 1), newProblem[float64](rng, width, weights, 1)
		check(t, "Mean", p32, 0, 0, func(dst []float32, _ []uint16) { Mean(dst, p32.src, p32.offsets, p32.weights) })
		check(t, "Mean", p64, 0, 0, func(dst []float64, _ []uint16) { Mean(dst, p64.src, p64.offsets, p64.weights) })
		p64.width = trial
		p64.src = append(p64.src, p64.src...)
		check(t, "AddScaled", p64, 0, 0, func(dst []float64, _ []uint16) {
			clear(dst)
			for k, offset := range p64.offsets {
				AddScaled(dst, p64.src[offset:][:len(dst)], p64.weights[k])
			}
		})
	}
}

func checkMaxBlends(t *testing.T, rng *rand.Rand, p problem[float32], lag int) {
	t.Helper()
	src, shares, want := sixteenBits(rng, len(p.src)), sixteenBits(rng, len(p.offsets)), make([]float32, p.width)
	for i := range want {
		for w, weight := range p.weights {
			best := 0.0
			for k := w * p.rows; k < (w+1)*p.rows; k++ {
				low, high := float64(src[int(p.offsets[k])+i]), float64(src[int(p.offsets[k])+i+lag])
				best = max(best, low+math.Floor((high-low)*float64(shares[k])/(1<<15)+0.5))
			}
			want[i] += float32(weight * float32(best))
		}
	}
	onEachVersion(func(version string) {
		got := slices.Repeat([]float32{9}, p.width+1)
		if MeanOfMaxBlends(got[:p.width], src, p.offsets, shares, p.weights, lag); !slices.Equal(got, append(want, 9)) {
			t.Fatalf("%s MeanOfMaxBlends differs, %d wide", version, p.width)
		}
	})
}

// sixteenBits often takes the two ends of the range.
func sixteenBits(rng *rand.Rand, n int) []int16 {
	values := make([]int16, n)
	for i := range values {
		values[i] = int16(min(max(0, rng.IntN(40_000)-5000), math.MaxInt16))
	}
	return values
}

// check gives a kernel dirty rows, with a guard after them. Choices count only where gains do.
func check[T Float](t *testing.T, kernel string, p problem[T], gainWeight T, lag int, run func(dst []T, choice []uint16)) {
	t.Helper()
	want, wantChoice := p.byDefinition(gainWeight, lag)
	onEachVersion(func(version string) {
		got, choice := slices.Repeat([]T{9}, p.width+1), slices.Repeat([]uint16{9}, len(wantChoice)+1)
		run(got[:p.width], choice[:len(wantChoice)])
		if !slices.Equal(got, append(want, 9)) || gainWeight > 0 && !slices.Equal(choice, append(wantChoice, 9)) {
			t.Fatalf("%s %s of %T differs, %d wide", version, kernel, want, p.width)
		}
	})
}

func TestRowOutsideItsSourcePanics(t *testing.T) {
	panics := func(offsets []int32) (panicked bool) {
		defer func() { panicked = recover() != nil }()
		MeanOfMaxima(make([]float32, Tile), make([]float32, Tile+8), offsets, []float32{1})
		return false
	}
	for rows := 1; rows < 12; rows++ {
		for place := range rows {
			for offset, outside := range map[int32]bool{-1: true, 8: false, 9: true} {
				offsets := make([]int32, rows)
				if offsets[place] = offset; panics(offsets) != outside {
					t.Errorf("%v should panic: %v", offsets, outside)
				}
			}
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	const width, weights, rows = 1024, 30, 21
	rng := rand.New(rand.NewPCG(1, 2))
	p32, p64 := newProblem[float32](rng, width, weights, rows), newProblem[float64](rng, width, weights, rows)
	dst32, dst64, choice := make([]float32, width), make([]float64, width), make([]uint16, width*weights)
	aligned, src16, shares16 := slices.Clone(p32.offsets), sixteenBits(rng, 1<<14), sixteenBits(rng, weights*rows)
	for i := range aligned {
		aligned[i] &^= 31
	}
	for _, kernel := range []struct {
		name string
		run  func()
	}{
		{"maxima", func() { MeanOfMaxima(dst32, p32.src, p32.offsets, p32.weights) }},
		{"best", func() { MeanOfBest(dst64, p64.src, p64.offsets, p64.gains, p64.weights, choice) }},
		{"max-blends", func() { MeanOfMaxBlends(dst32, src16, aligned, shares16, p32.weights, 32) }},
		{"best-blends", func() { MeanOfBestBlends(dst64, p64.src, p64.offsets, p64.shares, p64.gains, p64.weights, choice) }},
	} {
		onEachVersion(func(version string) {
			b.Run(kernel.name+"/"+version, func(b *testing.B) {
				for b.Loop() {
					kernel.run()
				}
				b.ReportMetric(width*weights*rows*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "values/ns")
			})
		})
	}
}
