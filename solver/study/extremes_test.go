package study_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/study"
)

// TestExtremeInstancesAreRefusedOrSolved sets a few numbers of a sound instance to the ends of their
// range. Whatever passes the check must give a report of finite numbers that keeps its own promises.
func TestExtremeInstancesAreRefusedOrSolved(t *testing.T) {
	solveExtremes(t, func(*rand.Rand, *solver.Instance) {})
}

func solveExtremes(t *testing.T, change func(*rand.Rand, *solver.Instance)) {
	t.Helper()
	extremes := []float64{0, 0, 1e-300, 1e-12, 1e-6, 0.5, 1, 10, 1e6, 1e15, -1, -1e15}
	trials, solved := 240, 0
	if testing.Short() {
		trials = 30
	}
	for seed := range trials {
		rng := rand.New(rand.NewPCG(uint64(seed), 5))
		in := readCase(t, []string{"negative-prices", "off-grid", "infeasible"}[seed%3])
		in.Stages, in.Guarantees[0].At, in.Simulation.Years = in.Stages[:1+rng.IntN(3)], []int{1}, new(1+rng.IntN(3000))
		in.Viability.GainStep, in.Viability.Probability = 0, new(0.1)
		if rng.IntN(3) == 0 {
			in.Guarantees = append(in.Guarantees, solver.Guarantee{At: []int{len(in.Stages)}, MaxStorage: new(8.0), Probability: 0.5})
		}
		if rng.IntN(3) == 0 {
			in.FinalValue = solver.FinalValue{Kind: solver.FinalCyclic}
		}
		if rng.IntN(4) == 0 {
			in.Timing = solver.DecisionHazard
		}
		in.Demands = []solver.Demand{{Volumes: solver.PerStage{0}, Turbined: true}}
		r, first := &in.Reservoir, in.Stages[0]
		numbers := []*float64{
			&r.Capacity, &r.Initial, &r.MaxRelease, &r.Step, &r.Step, &r.DeadStorage, &r.MaxSpill,
			&in.Production.MWhPerHm3, &in.Production.QuadraticCost, &in.Production.MaxPower, &in.FinalValue.Coefficient,
			&first.Inflow.Values[0], &first.Price.Values[0], &first.Price.Values[1], &in.Demands[0].Volumes[0],
			in.Guarantees[0].MinStorage, &in.Guarantees[0].Probability, &in.Guarantees[0].ShortfallCost, in.Viability.Gain, &in.Viability.GainStep,
		}
		for range 1 + rng.IntN(3) {
			*numbers[rng.IntN(len(numbers))] = extremes[rng.IntN(len(extremes))]
		}
		if rng.IntN(2) == 0 {
			in.Viability.Gain = nil
		}
		if v := &in.Viability; seed%2 == 1 {
			v.GainStep, v.BoundStep, v.InterpolationStep = 0, v.GainStep, []float64{3, 40, 1e6, 1e15}[rng.IntN(4)]
		}
		change(rng, &in)
		s, err := study.Check(in)
		if err != nil || s.Estimate().Seconds > 0.2 || s.Estimate().Bytes > 200<<20 {
			continue
		}
		solved++
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			defer func() {
				if cause := recover(); cause != nil || t.Failed() {
					text, _ := json.Marshal(in)
					t.Errorf("%v\n%s", cause, text)
				}
			}()
			checkSolves(t, s)
		})
	}
	if solved < trials/3 {
		t.Errorf("only %d of %d instances were solved", solved, trials)
	}
}

func checkSolves(t *testing.T, s *study.Study) {
	report, err := s.Run(t.Context(), study.Options{})
	if err != nil {
		t.Fatal(err)
	}
	extras, err := s.Extras(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	recode(t, report, &study.Report{})
	recode(t, extras, &study.Extras{})
	c, v := report.Chance, report.Viability
	if guarantees := s.Instance().Guarantees; c.Feasible && len(guarantees) == 1 && c.Probability < guarantees[0].Probability-1e-9 {
		t.Errorf("a feasible policy reaches only %v", c.Probability)
	}
	if p := report.Cautious; p != nil && (c.Feasible && !p.Feasible || p.Gap < 0) {
		t.Errorf("the cautious policy is %s, with a gap of %v", p.Status, p.Gap)
	}
	if v.ProbabilityLow < 0 || !(v.ProbabilityLow <= v.Odds() && v.Odds() <= v.ProbabilityHigh) || v.ProbabilityHigh > c.MaxProbability+2e-6 {
		t.Errorf("viability [%v, %v] under a highest probability of %v", v.ProbabilityLow, v.ProbabilityHigh, c.MaxProbability)
	}
}
