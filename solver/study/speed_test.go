package study_test

import (
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/literal"
	"github.com/forebay-hydro/forebay/solver/study"
)

// The paper's work: Uzawa steps, map points, and points of its gain grid.
const (
	paperSteps      = 800
	paperMapSolves  = 143
	paperGainPoints = 2000
)

// BenchmarkPaper times the literal recursions on one core, and then gives each part's speed as a multiple of theirs.
func BenchmarkPaper(b *testing.B) {
	in := readCase(b, "paper")
	dam := literal.New(in)
	var chance, wholeMap float64
	b.Run("literal-chance-pass", func(b *testing.B) {
		for b.Loop() {
			dam.Dual(43_000)
		}
		chance = paperSteps * b.Elapsed().Seconds() / float64(b.N)
		b.ReportMetric(chance, "s/paper")
	})
	b.Run("literal-map-passes", func(b *testing.B) {
		grid := literal.GainGrid{Step: in.Viability.GainStep, Points: paperGainPoints, Round: math.Floor}
		points := [][2]float64{{20, 100_000}, {45, 250_000}, {70, 400_000}}
		for b.Loop() {
			for _, point := range points {
				dam.Viability(point[0], point[1], grid)
			}
		}
		wholeMap = paperMapSolves * b.Elapsed().Seconds() / float64(b.N*len(points))
		b.ReportMetric(wholeMap, "s/paper")
	})
	unsimulated := in
	unsimulated.Simulation.Years = new(0)
	for _, part := range []struct {
		name     string
		in       solver.Instance
		only     study.Part
		baseline float64
	}{
		{"chance", unsimulated, study.PartChance, chance},
		{"map", in, study.PartMap, wholeMap},
		{"study", in, "", chance + wholeMap},
	} {
		b.Run(part.name, func(b *testing.B) {
			measure(b, part.in, part.only)
			b.ReportMetric(part.baseline/(b.Elapsed().Seconds()/float64(b.N)), "x-literal")
		})
	}
}

// measure times checking and running an instance, and reports the most memory that the process held.
func measure(b *testing.B, in solver.Instance, only study.Part) (last *study.Report) {
	b.Helper()
	runtime.GC()
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	var peak uint64
	var watching sync.WaitGroup
	stop := make(chan struct{})
	watching.Go(func() {
		for tick := time.Tick(5 * time.Millisecond); ; {
			select {
			case <-stop:
				return
			case <-tick:
				metrics.Read(samples)
				peak = max(peak, samples[0].Value.Uint64())
			}
		}
	})
	for b.Loop() {
		last = mustRun(b, in, only)
	}
	close(stop)
	watching.Wait()
	b.ReportMetric(float64(peak)/1e6, "peak-MB")
	if only == "" {
		estimate := mustCheck(b, in).Estimate()
		b.ReportMetric(estimate.Seconds, "estimated-s")
		b.ReportMetric(float64(estimate.Bytes)/1e6, "estimated-MB")
	}
	return last
}

func BenchmarkWeekly(b *testing.B) {
	in := readCase(b, "weekly")
	b.Run("study", func(b *testing.B) { measure(b, in, "") })
	in.Simulation.Years = new(0)
	b.Run("chance", func(b *testing.B) { measure(b, in, study.PartChance) })
}

func BenchmarkExamples(b *testing.B) {
	for _, example := range study.Examples() {
		b.Run(example.Slug, func(b *testing.B) { measure(b, example.Instance, "") })
	}
	dense := readCase(b, "paper")
	dense.Viability.Levels, dense.Viability.Gains = nil, nil
	b.Run("dense-map", func(b *testing.B) { measure(b, dense, study.PartMap) })
}

// BenchmarkGrowth makes one dimension of the paper's instance ten times larger.
func BenchmarkGrowth(b *testing.B) {
	for _, growth := range []struct {
		name string
		grow func(*solver.Instance)
	}{
		{"none", func(*solver.Instance) {}},
		{"stages", func(in *solver.Instance) {
			// The season and the gains keep their place in the year, on as many gain points.
			in.Stages, in.Guarantees[0].At = slices.Repeat(in.Stages, 10), []int{73, 74}
			in.Viability.GainStep, in.Viability.Gain = 10*in.Viability.GainStep, new(10**in.Viability.Gain)
			for i := range in.Viability.Gains {
				in.Viability.Gains[i] *= 10
			}
		}},
		{"outcomes", func(in *solver.Instance) {
			for _, stage := range in.Stages {
				for _, price := range slices.Clone(stage.Price.Values) {
					for k := range 9 {
						stage.Price.Values = append(stage.Price.Values, price*(0.955+0.01*float64(k)))
					}
				}
			}
		}},
		{"storages", func(in *solver.Instance) { in.Reservoir.Step /= 10 }},
		{"gains", func(in *solver.Instance) { in.Viability.GainStep /= 10 }},
	} {
		for _, only := range []study.Part{study.PartChance, study.PartViability, study.PartMap} {
			in := readCase(b, "paper")
			in.Simulation.Years = new(0)
			growth.grow(&in)
			b.Run(fmt.Sprintf("%s/%s", growth.name, only), func(b *testing.B) { measure(b, in, only) })
		}
	}
}
