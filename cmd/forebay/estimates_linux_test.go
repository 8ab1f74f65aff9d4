//go:build long

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

func floors(dates ...[]int) (all []solver.Guarantee) {
	for i, at := range dates {
		all = append(all, solver.Guarantee{At: at, MinStorage: new(float64(44 - 2*i)), Probability: 0.7 + 0.04*float64(i)})
	}
	return all
}

var stresses = []solver.Stress{{InflowScale: new(0.9)}, {ShiftDays: -20}, {DemandScale: new(1.2)}, {InflowScale: new(0.8), ShiftDays: -30, PriceScale: new(1.3)}}

// lakesBelow gives the main lake a step, and puts lakes of so many steps each below it, with a plant after the first.
func lakesBelow(in *solver.Instance, step float64, steps ...float64) {
	in.Reservoir.Step, in.Viability, in.Simulation.Years = step, solver.ViabilitySettings{}, new(100_000)
	for i, count := range steps {
		lake := solver.Site{
			Name: fmt.Sprint("Lake ", i+2), InflowFactor: 0.15, Production: solver.Production{MWhPerHm3: in.Production.MWhPerHm3 / 2},
			Reservoir: solver.Reservoir{Capacity: count * step, Initial: count * step / 2, MaxRelease: in.Reservoir.MaxRelease, Step: step},
		}
		if in.Sites = append(in.Sites, lake); i == 0 {
			in.Sites = append(in.Sites, solver.Site{Name: "Plant", Production: lake.Production, Reservoir: solver.Reservoir{MaxRelease: in.Reservoir.MaxRelease / 2}})
		}
	}
}

// sizedFeatures are large enough that the program's start does not count.
var sizedFeatures = []struct {
	name, from string
	change     func(*solver.Instance)
}{
	{"paper", "paper", func(*solver.Instance) {}},
	{"fine-storage", "paper", func(in *solver.Instance) { in.Reservoir.Step, in.Viability = 0.25, solver.ViabilitySettings{} }},
	{"fine-gains", "paper", func(in *solver.Instance) { in.Viability.GainStep = 50 }},
	{"many-years", "paper", func(in *solver.Instance) { in.Simulation.Years = new(10_000_000) }},
	{"uzawa", "paper", func(in *solver.Instance) { in.Reservoir.Step, in.Method.Search = 1, solver.SearchUzawa }},
	{"balanced", "paper", func(in *solver.Instance) { in.Reservoir.Step, in.Viability.Probability = 1, new(0.41) }},
	{"first-maximum", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Method.TieBreak = 0.5, solver.ViabilitySettings{}, solver.TieFirstMaximum
	}},
	{"plans-ahead", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Timing = 0.5, solver.ViabilitySettings{}, solver.DecisionHazard
	}},
	{"two-guarantees", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Guarantees = 0.5, solver.ViabilitySettings{}, floors([]int{7, 8}, []int{10})
	}},
	{"four-apart", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Guarantees = 0.5, solver.ViabilitySettings{}, floors([]int{8}, []int{6}, []int{4}, []int{10})
	}},
	{"four-overlapping", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Guarantees = 0.5, solver.ViabilitySettings{}, floors([]int{1, 7}, []int{2, 8}, []int{3, 9}, []int{4, 10})
	}},
	{"spill-blocks-demands", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Reservoir.MaxSpill = 0.5, solver.ViabilitySettings{}, 20
		in.Guarantees = []solver.Guarantee{{At: []int{4, 5}, MaxStorage: new(30.0), Probability: 0.99}}
		in.Production.PriceBlocks = []solver.PriceBlock{{Share: 0.5, Factor: 1.4}, {Share: 0.5, Factor: 0.6}}
		in.Demands, in.Practice = []solver.Demand{{Volumes: solver.PerStage{1.3}}}, &solver.Practice{RuleCurve: solver.PerStage{40}}
	}},
	{"cautious", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Cautious = 0.5, solver.ViabilitySettings{}, &solver.CautiousSettings{}
	}},
	{"cautious-three-overlapping", "paper", func(in *solver.Instance) {
		in.Guarantees, in.Cautious = floors([]int{1, 7}, []int{2, 8}, []int{3, 9}), &solver.CautiousSettings{}
	}},
	{"cautious-plans-ahead", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Timing, in.Cautious = 1, solver.DecisionHazard, &solver.CautiousSettings{}
	}},
	{"cautious-weekly", "weekly", func(in *solver.Instance) { in.Cautious = &solver.CautiousSettings{} }},
	{"cautious-alpine", "alpine", func(in *solver.Instance) { in.Cautious = &solver.CautiousSettings{} }},
	{"stress", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Stress = 0.5, solver.ViabilitySettings{}, stresses
	}},
	{"alpine-stress", "alpine", func(in *solver.Instance) { in.Stress = stresses }},
	{"six-promises", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.Guarantees = 1, solver.ViabilitySettings{}, floors([]int{7, 8}, []int{10}, []int{5})
		for i := range 3 {
			in.Demands = append(in.Demands, solver.Demand{Volumes: solver.PerStage{1.5}, Probability: new(0.95 - 0.05*float64(i))})
		}
	}},
	{"long-run", "paper", func(in *solver.Instance) {
		in.Reservoir.Step, in.Viability, in.LongRun = 0.5, solver.ViabilitySettings{}, new(true)
	}},
	{"weekly", "weekly", func(*solver.Instance) {}},
	{"alpine", "alpine", func(*solver.Instance) {}},
	{"alpine-rounded", "alpine", func(in *solver.Instance) { in.Viability.GainStep = 150_000 }},
	{"alpine-fine", "alpine", func(in *solver.Instance) { in.Reservoir.Step = 8 }},
	{"alpine-no-guarantee", "alpine", func(in *solver.Instance) { in.Guarantees = nil }},
	{"alpine-lasting-prices", "alpine", func(in *solver.Instance) { in.History.PriceLevels = 3 }},
	{"alpine-price-classes", "alpine", func(in *solver.Instance) {
		in.History.PriceLevels, in.History.PriceClasses, in.FinalValue.Kind = 0, 8, solver.FinalSustained
	}},
	{"alpine-protected", "alpine", func(in *solver.Instance) {
		in.Demands[0].Probability, in.Demands[1].Probability = new(0.999), new(0.99)
	}},
	{"alpine-balanced", "alpine", func(in *solver.Instance) { in.Viability.Probability = new(0.43) }},
	{"alpine-plans-ahead", "alpine", func(in *solver.Instance) { in.Timing, in.Production.TailwaterLevel = solver.DecisionHazard, nil }},
	{"alpine-three-overlapping", "alpine", func(in *solver.Instance) {
		in.Guarantees = append(in.Guarantees,
			solver.Guarantee{At: []int{2, 9}, MinStorage: new(400.0), Probability: 0.8}, solver.Guarantee{At: []int{3, 10}, MinStorage: new(300.0), Probability: 0.9})
	}},
	{"valley-two-lakes", "paper", func(in *solver.Instance) { lakesBelow(in, 2, 12) }},
	{"valley-three-lakes", "paper", func(in *solver.Instance) { lakesBelow(in, 4, 12, 8) }},
	{"valley-pump-and-cap", "paper", func(in *solver.Instance) {
		lakesBelow(in, 4, 10)
		in.Pump = &solver.Pump{MaxVolume: 10, Efficiency: 0.75}
		in.Guarantees = append(in.Guarantees, solver.Guarantee{Site: "Plant", At: []int{4, 5}, MaxOutflows: solver.PerStage{24}, Probability: 0.9})
	}},
	{"valley-cautious", "paper", func(in *solver.Instance) {
		lakesBelow(in, 4, 8)
		in.Cautious = &solver.CautiousSettings{}
	}},
	{"valley-alpine", "alpine", func(in *solver.Instance) { lakesBelow(in, 51.5, 6) }},
	{"valley-alpine-price-classes", "alpine", func(in *solver.Instance) {
		lakesBelow(in, 103, 4)
		in.History.PriceLevels, in.History.PriceClasses, in.FinalValue.Kind = 0, 4, solver.FinalSustained
	}},
}

// estimatedAndTaken solves a feature's instance with the command, on two cores.
func estimatedAndTaken(t testing.TB, from string, change func(*solver.Instance)) (estimated, taken solver.Estimate) {
	t.Helper()
	data, err := os.ReadFile("../../solver/testdata/" + from + ".json")
	noError(t, err)
	in, err := study.Parse(data)
	noError(t, err)
	change(&in)
	checked, err := study.CheckWithin(in, 0)
	noError(t, err)
	data, err = json.Marshal(in)
	noError(t, err)
	file := filepath.Join(t.TempDir(), "instance.json")
	noError(t, os.WriteFile(file, data, 0o600))

	t.Setenv("GOMAXPROCS", "2")
	began, p := time.Now(), startProcess(t, "solve", file, "--json")
	for {
		// The peak that wait reports would be at least this process's own.
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
		if _, peak, found := strings.Cut(string(status), "VmHWM:"); found {
			_, _ = fmt.Sscan(peak, &taken.Bytes)
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-p.ended:
			if !p.ProcessState.Success() {
				t.Fatalf("%.500s", p.said.String())
			}
			return checked.Estimate(), solver.Estimate{Seconds: time.Since(began).Seconds(), Bytes: taken.Bytes << 10}
		}
	}
}

func TestMemoryIsWithinThreeTimesItsEstimate(t *testing.T) {
	if testing.Short() {
		t.Skip("solves large studies")
	}
	for _, f := range sizedFeatures {
		if estimated, taken := estimatedAndTaken(t, f.from, f.change); taken.Bytes > 3*estimated.Bytes || estimated.Bytes > 3*taken.Bytes {
			t.Errorf("%s took %d MB, and the estimate was %d MB", f.name, taken.Bytes/1e6, estimated.Bytes/1e6)
		}
	}
}

// BenchmarkEstimates reports what each feature takes, and that over its estimate.
func BenchmarkEstimates(b *testing.B) {
	for _, f := range sizedFeatures {
		b.Run(f.name, func(b *testing.B) {
			for b.Loop() {
				estimated, taken := estimatedAndTaken(b, f.from, f.change)
				b.ReportMetric(taken.Seconds, "s")
				b.ReportMetric(taken.Seconds/estimated.Seconds, "s/estimate")
				b.ReportMetric(float64(taken.Bytes)/1e6, "MB")
				b.ReportMetric(float64(taken.Bytes)/float64(estimated.Bytes), "MB/estimate")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
