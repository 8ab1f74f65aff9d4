package solver_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// withSeveralPromises is a small lake with floors, ceilings and at times a protected demand, which often conflict.
func withSeveralPromises(seed uint64) solver.Instance {
	d := dice{rand.New(rand.NewPCG(seed, 16))}
	in := d.paperModel(3+d.IntN(2), 6, 3)
	in.Reservoir.Initial, in.Guarantees[0].Probability = 3, d.whole(4, 16)/20
	for range 1 + d.IntN(2) {
		g := d.guarantee(&in)
		if g.At, g.Probability = g.At[:1], d.whole(4, 16)/20; d.IntN(2) == 0 {
			g.MinStorage, g.MaxStorage = nil, new(d.whole(1, 3))
		}
		g.ShortfallCost = indicator(d.IntN(5) == 0)
		in.Guarantees = append(in.Guarantees, g)
	}
	if d.IntN(3) == 0 {
		in.Demands = []solver.Demand{{Volumes: solver.PerStage{1}, Probability: new(d.whole(4, 16) / 20)}}
	}
	return in
}

// keepingOnly is the instance that a user gets by deleting the other promises.
func keepingOnly(in solver.Instance, keep func(promise int) bool) solver.Instance {
	other := in.Clone()
	other.Guarantees = nil
	for i, p := range in.Promises() {
		if p.Guarantee >= 0 && keep(i) {
			other.Guarantees = append(other.Guarantees, in.Guarantees[i])
		} else if p.Guarantee < 0 && !keep(i) {
			other.Demands[p.Demand].Probability = nil
		}
	}
	return other
}

// forBothQuestions gives a test this year's search, and then that of the long run.
func forBothQuestions(t *testing.T, test func(t *testing.T, solve func(solver.Instance) *solver.Chance)) {
	for name, question := range map[string]func(*solver.Model) *solver.Model{"this year": (*solver.Model).WholeYear, "year after year": (*solver.Model).YearAfterYear} {
		t.Run(name, func(t *testing.T) {
			test(t, func(in solver.Instance) *solver.Chance {
				return must(question(compile(t, in)).SolveChance(t.Context(), nil))
			})
		})
	}
}

func TestAGuaranteeCostsWhatDroppingItBrings(t *testing.T) {
	forBothQuestions(t, func(t *testing.T, solve func(solver.Instance) *solver.Chance) {
		paper := reference(t, "paper")
		paper.Guarantees = append(paper.Guarantees, solver.Guarantee{At: []int{4, 5}, MaxStorage: new(40.0), Probability: 0.8})
		instances, dear := []solver.Instance{paper}, 0
		for seed := range uint64(60) {
			instances = append(instances, withSeveralPromises(seed))
		}
		for _, in := range instances {
			c := solve(in)
			for i, g := range c.Guarantees {
				if !c.Feasible {
					break
				}
				alone, others := solve(keepingOnly(in, func(k int) bool { return k == i })), solve(keepingOnly(in, func(k int) bool { return k != i }))
				if !others.Feasible {
					continue
				}
				near(t, "cost alone", *g.CostAlone, max(0, alone.Unconstrained.Gain-alone.Policy.Gain), 1e-6)
				near(t, "cost added", *g.CostAdded, max(0, others.Policy.Gain-c.Policy.Gain), 1e-6)
				dear += int(indicator(*g.CostAdded > 0.01))
			}
		}
		if dear < 15 {
			t.Errorf("only %d guarantees cost anything", dear)
		}
	})
}

func TestEasingAsAdvisedGivesAPolicy(t *testing.T) {
	forBothQuestions(t, func(t *testing.T, solve func(solver.Instance) *solver.Chance) {
		beyondDeficit := 0
		for seed := range uint64(100) {
			in := withSeveralPromises(seed)
			c, asked := solve(in), in.Promises()
			if advised := slices.ContainsFunc(c.Guarantees, func(g solver.PricedGuarantee) bool { return g.Eased != nil }); advised == c.Feasible {
				t.Errorf("seed %d: status %s, with %+v", seed, c.Status, c.Guarantees)
			}
			for i, g := range c.Guarantees {
				if g.Eased != nil {
					ask(&in, i, *g.Eased)
					beyondDeficit += int(indicator(asked[i].Probability-*g.Eased > c.Deficit+0.001))
				}
			}
			eased := solve(in)
			for i, p := range in.Promises() {
				if !eased.Feasible || eased.Policy.Probabilities[i] < p.Probability-1e-9 {
					t.Errorf("seed %d: status %s once eased, with %v for %v", seed, eased.Status, eased.Policy.Probabilities[i], p.Probability)
				}
			}
		}
		if beyondDeficit < 5 {
			t.Errorf("the deficit fell short for only %d guarantees", beyondDeficit)
		}
	})
}
