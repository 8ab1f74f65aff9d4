package solver_test

import (
	"slices"
	"testing"

	"github.com/forebay-hydro/forebay/solver"
)

// scaled is the instance on a river with more or less water at every site, and other demands and prices.
func scaled(in solver.Instance, inflow, demand, price float64) solver.Instance {
	in = in.Clone()
	scale := func(values []float64, by float64) {
		for i := range values {
			values[i] *= by
		}
	}
	eachLaw(&in, func(law *solver.Law) {
		if law.Inflow != nil {
			scale(law.Inflow.Values, inflow)
			scale(law.Price.Values, price)
		}
		for _, own := range law.SiteInflows {
			scale(own, inflow)
		}
		for i, o := range law.Outcomes {
			if law.Outcomes[i].Inflow, law.Outcomes[i].Price = o.Inflow*inflow, o.Price*price; o.SiteInflows != nil {
				scale(*o.SiteInflows, inflow)
			}
		}
	})
	demands, _ := in.AllDemands()
	for _, d := range demands {
		scale(d.Volumes, demand)
	}
	return in
}

func TestValleyUnderStress(t *testing.T) {
	valleys{oneIn: 2}.onAndOffGrid(t, func(t *testing.T, d dice, in solver.Instance) {
		m := compileValley(t, in)
		c := must(m.SolveChance(t.Context(), nil))
		same := must(m.Under(t.Context(), solver.Stress{InflowScale: new(1.0), DemandScale: new(1.0), PriceScale: new(1.0)}))
		near(t, "dual bound under no stress", must(same.SolveChance(t.Context(), nil)).DualBound, c.DualBound, 1e-6)
		policies := map[string]*solver.Policy{"unconstrained": c.Unconstrained, "chance": c.Policy, "good faith": must(m.SolveGoodFaith(t.Context(), nil)).Policy}
		eachPolicy(t, policies, func(t *testing.T, _ string, p *solver.Policy) {
			e := must(same.Unchanged(t.Context(), p, nil))
			near(t, "gain under no stress", e.Gain, p.Gain, 1e-6)
			near(t, "probability under no stress", e.Probability, p.Probability, 1e-9)
		})

		inflow, demand, price := d.whole(1, 4)/2, d.whole(0, 2), d.whole(1, 4)/2
		other := must(m.Under(t.Context(), solver.Stress{InflowScale: &inflow, DemandScale: &demand, PriceScale: &price}))
		v := newValley(scaled(in, inflow, demand, price))
		gain, safest := v.best(aim{each: money})[0], v.best(keepingAll)[0]
		adapted := must(other.SolveChance(t.Context(), nil))
		near(t, "adapted gain", adapted.Unconstrained.Gain, gain, 1e-7)
		near(t, "adapted highest probability", adapted.MaxProbability, safest, 1e-10)
		if e := must(other.Unchanged(t.Context(), c.Policy, nil)); e.Gain > gain+1e-7 || e.Probability > safest+1e-9 {
			t.Errorf("the unchanged policy has %v and %v, and the best %v and %v", e.Gain, e.Probability, gain, safest)
		}
	})
}

// A lake alone and a valley are solved by different loops, which must meet where the rest of the valley does not count.
func TestWhatDoesNotCountLeavesALakeAsItIs(t *testing.T) {
	// No energy can be 0, so these plants earn nothing as their turbines are out.
	idle := func(capacity float64) solver.Site {
		return solver.Site{
			Name: "Idle", Reservoir: solver.Reservoir{Capacity: capacity, MaxRelease: 1, MaxReleases: solver.PerStage{0}, Step: 1},
			Production: solver.Production{MWhPerHm3: 1},
		}
	}
	forSmallInstances(t, valleyRounds, func(t *testing.T, d dice, in solver.Instance) {
		if in.Timing == solver.DecisionHazard || len(in.Guarantees) > 2 {
			return
		}
		d.addPractice(&in)
		makeBinding(t, d, &in)
		more := in
		if d.IntN(3) > 0 {
			more.Sites = []solver.Site{idle(2 * d.whole(0, 1))}
		} else {
			// The lake alone gets a promise that always holds too, as several are searched in another way than one.
			dates := []int{1, len(in.Stages)}
			more.Guarantees = append(slices.Clone(in.Guarantees), solver.Guarantee{At: dates, MaxOutflows: solver.PerStage{100}, Probability: 1})
			in.Guarantees = append(in.Guarantees, solver.Guarantee{At: dates, MinStorage: new(0.0), Probability: 1})
		}
		lake, valley := compile(t, in), compileValley(t, more)
		want := policiesOf(t, lake, true)
		eachPolicy(t, policiesOf(t, valley, true), func(t *testing.T, name string, p *solver.Policy) {
			near(t, "net gain", p.Net(), want[name].Net(), 1e-4)
			near(t, "probability", p.Probability, want[name].Probability, 1e-9)
			near(t, "joint probability", p.Viability, want[name].Viability, 1e-7)
		})
	})
}
