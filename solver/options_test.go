package solver_test

import (
	"math"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/sim"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Replay and foresight rule most options out unseen. These tests hold them to searches that try every one.

// forRealYears gives small instances a finer grid, and years whose numbers are on it or not.
func forRealYears(t *testing.T, test func(*testing.T, *solver.Model, [][]sim.Observation)) {
	t.Helper()
	forSmallInstances(t, 3, func(t *testing.T, d dice, in solver.Instance) {
		in.Reservoir.Step = []float64{0.1, 0.25}[d.IntN(2)]
		m, years := compile(t, in), make([][]sim.Observation, 8)
		for i := range years {
			for range in.Stages {
				off := float64(i%2) * d.Float64()
				years[i] = append(years[i], sim.Observation{Regime: d.IntN(m.Tables().Regimes), Inflow: d.quarter(-1, 4) + off, Price: d.whole(-2, 9) + off})
			}
		}
		test(t, m, years)
	})
}

// everyOption also checks that no option earns more than was hoped.
func everyOption(t *testing.T, m *mdp.Model, at mdp.Position, seen sim.Observation, try func(plant.Flows)) {
	supply, _ := m.Plant.Supply(at.Stage, at.Storage[0], max(seen.Inflow, -at.Storage[0]), seen.Price < 0, nil)
	outlets := m.Plant.Outlets(at.Stage, supply)
	var aims plant.Aims
	outlets.Aims(&aims, seen.Price)
	var all []int
	for x := m.Grid.Below(outlets.Water); x >= m.Grid.Above(outlets.Water-outlets.Most); x-- {
		all = append(all, x)
		if f, hope := outlets.Operate(outlets.Leaving(x)), aims.Hopes[aims.Highest-x]; !(seen.Price*f.Sold-f.Cost <= hope+1e-12*m.Scale) {
			t.Fatalf("from %+v with %+v, %+v earns more than the hope of %v", at, seen, f, hope)
		}
	}
	outlets.Options(all, try)
}

func plainForesight(t *testing.T, m *mdp.Model, year []sim.Observation) sim.Foresight {
	reached, noise := []mdp.Position{m.Start.Likeliest()}, m.Grid.Noise()
	for _, seen := range year {
		slots := make([][]mdp.Position, 4*m.Storages)
		for _, at := range reached {
			everyOption(t, m, at, seen, func(f plant.Flows) {
				next, _ := sim.After(m, at, seen, f)
				i := min(int(next.Lost), 1)*2*m.Storages + (m.Grid / 2).Below(next.Storage[0])
				slots[i] = append(slots[i], next)
			})
		}
		reached = nil
		for _, ways := range slots {
			if len(ways) == 0 {
				continue
			}
			richest, fullest := ways[0], ways[0]
			for _, way := range ways {
				if way.Gain > richest.Gain {
					richest = way
				}
				if fuller := way.Storage[0] - fullest.Storage[0]; fuller > noise || fuller > -noise && way.Gain > fullest.Gain {
					fullest = way
				}
			}
			reached = append(reached, richest, fullest)
		}
	}
	best := sim.Foresight{Gain: math.Inf(-1), KeptGain: math.Inf(-1)}
	for _, at := range reached {
		gain := at.Gain + m.FinalAt(year[len(year)-1].Regime, at.Storage)
		if best.Gain = max(best.Gain, gain); at.Lost == 0 {
			best.CanKeep, best.KeptGain = true, max(best.KeptGain, gain)
		}
	}
	if !best.CanKeep {
		best.KeptGain = best.Gain
	}
	return best
}

func TestForesightIsThatOfEveryOption(t *testing.T) {
	forRealYears(t, func(t *testing.T, model *solver.Model, years [][]sim.Observation) {
		for _, year := range years {
			m := model.Tables()
			if got, want := sim.Foresee(m, m.Start, year), plainForesight(t, m, year); got != want {
				t.Errorf("%+v gives %+v, want %+v", year, got, want)
			}
		}
	})
}

func plainDecision(t *testing.T, p sim.Policy, at mdp.Position, seen sim.Observation) (chosen plant.Flows) {
	m, aim := p.Model(), &p.Value.Aim
	best, spillCost := math.Inf(-1), aim.SpillCost(m, vec.Sum(aim.Prices))
	everyOption(t, m, at, seen, func(f plant.Flows) {
		next, v := sim.After(m, at, seen, f)
		beside := m.Beside(0, next.Stage, next.Lost, next.Storage[0])
		low, high, up := int(beside.Low), int(beside.High), beside.UpShare
		value := (1-up)*p.Value.From(next.Stage, next.Lost, next.Regime, low) + up*p.Value.From(next.Stage, next.Lost, next.Regime, high)
		if value = value - aim.Cost(v, at.Lost) - spillCost*f.Deliberate/float64(m.Grid); !aim.IgnoreGain {
			value += next.Gain - at.Gain
		}
		if value > best+spillCost/10 {
			best, chosen = value, f
		}
	})
	return chosen
}

func TestADecisionIsTheBestOfEveryOption(t *testing.T) {
	forRealYears(t, func(t *testing.T, model *solver.Model, years [][]sim.Observation) {
		m := model.Tables()
		if m.PlansAhead {
			t.Skip("a plan has no options")
		}
		c := must(model.SolveChance(t.Context(), nil))
		for _, p := range []sim.Policy{c.Unconstrained.Tables(), c.Policy.Tables()} {
			for _, year := range years {
				at := m.Start.Likeliest()
				for _, seen := range year {
					got, want := p.Decide(at, seen).Flows, plainDecision(t, p, at, seen)
					if got != want {
						t.Fatalf("from %+v with %+v: %+v, want %+v", at, seen, got, want)
					}
					at, _ = sim.After(m, at, seen, got)
				}
			}
		}
	})
}
