package solver_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/forebay-hydro/forebay/solver"
)

// programme is the chance-constrained problem over randomised policies, as a linear programme whose
// variables are the probabilities of taking each action in each state and event.
type programme struct {
	gains   []float64
	rows    []map[int]float64
	targets []float64
	// kept[i] sums the variables of the years that keep guarantee i.
	kept []map[int]float64
}

func (w *world) programme() *programme {
	p := &programme{}
	for range w.Guarantees {
		p.kept = append(p.kept, map[int]float64{})
	}
	type node struct {
		history
		inflows []int
	}
	states := []*node{{history: history{storage: w.Reservoir.Initial}}}
	for t := range w.Stages {
		var next []*node
		index := map[history]*node{}
		for _, state := range states {
			for _, e := range w.events(t, state.regime, state.storage) {
				row := map[int]float64{}
				for _, variable := range state.inflows {
					row[variable] = -e.probability
				}
				for _, a := range w.actions(t, state.storage, e) {
					h, variable := w.follow(state.history, e.regime, a, nil), len(p.gains)
					row[variable], p.gains, h.gain = 1, append(p.gains, a.gain), 0
					if index[h] == nil {
						index[h] = &node{history: h}
						next = append(next, index[h])
					}
					index[h].inflows = append(index[h].inflows, variable)
				}
				p.rows, p.targets = append(p.rows, row), append(p.targets, e.probability*indicator(t == 0))
			}
		}
		states = next
	}
	for _, state := range states {
		for _, variable := range state.inflows {
			p.gains[variable] += w.final(state.regime, state.storage)
			for i := range p.kept {
				p.kept[i][variable] = indicator(!state.failed[i])
			}
		}
	}
	return p
}

// solve maximises gainWeight·gain − penalty·deficit, where every guarantee may fall short by the deficit.
// It is the textbook tableau with Bland's rule, as gonum's simplex cycles on these programmes.
func (p *programme) solve(asked []float64, gainWeight, penalty float64) float64 {
	n, flows := len(p.gains), len(p.rows)
	deficit, rhs := n+len(asked), n+len(asked)+1
	tableau, basis := make([][]float64, flows+len(asked)+1), make([]int, flows+len(asked))
	for i := range tableau {
		tableau[i] = make([]float64, rhs+1)
	}
	costs := tableau[len(basis)]
	pivot := func(row, variable int) {
		floats.Scale(1/tableau[row][variable], tableau[row])
		for i, other := range tableau {
			if i != row {
				floats.AddScaled(other, -other[variable], tableau[row])
			}
		}
		basis[row] = variable
	}
	floats.ScaleTo(costs[:n], -gainWeight, p.gains)
	costs[deficit] = penalty
	for i, target := range slices.Concat(p.targets, asked) {
		for variable, coefficient := range slices.Concat(p.rows, p.kept)[i] {
			tableau[i][variable] = coefficient
		}
		if tableau[i][rhs] = target; i >= flows {
			tableau[i][n+i-flows], tableau[i][deficit] = -1, 1
		}
	}
	// Start from the policy that always takes its last action, and cover its worst guarantee with the deficit.
	for i, row := range p.rows {
		pivot(i, slices.Max(slices.Collect(maps.Keys(row))))
	}
	worst := flows
	for i := flows; i < len(basis); i++ {
		if pivot(i, n+i-flows); tableau[i][rhs] < tableau[worst][rhs] {
			worst = i
		}
	}
	if tableau[worst][rhs] < 0 {
		pivot(worst, deficit)
	}
	for {
		entering, leaving, least := slices.IndexFunc(costs[:rhs], func(cost float64) bool { return cost < -1e-9 }), -1, math.Inf(1)
		if entering < 0 {
			return costs[rhs]
		}
		for i := range basis {
			if a := tableau[i][entering]; a > 1e-9 {
				if ratio := tableau[i][rhs] / a; ratio < least-1e-12 || ratio < least+1e-12 && basis[i] < basis[leaving] {
					leaving, least = i, ratio
				}
			}
		}
		pivot(leaving, entering)
	}
}

func TestSeveralGuaranteesAgainstALinearProgramme(t *testing.T) {
	const penalty = 1e4
	binding, conflicting := 0, 0
	for seed := range uint64(60) {
		d := dice{rand.New(rand.NewPCG(seed, 11))}
		in := d.paperModel(2+d.IntN(2), 4, 2)
		in.Reservoir.Initial, in.Guarantees[0].Probability = 2, d.whole(4, 14)/20
		for range 1 + d.IntN(3) {
			g := d.guarantee(&in)
			g.At, g.Probability = g.At[:1], d.whole(4, 14)/20
			if in.Guarantees = append(in.Guarantees, g); d.IntN(3) == 0 {
				addCeiling(d, &in)
			}
		}
		m := compile(t, in)
		c, p := must(m.SolveChance(t.Context(), nil)), newWorld(in, m).programme()
		var asked []float64
		for _, g := range in.Guarantees {
			asked = append(asked, g.Probability)
		}
		near(t, "deficit", c.Deficit, -p.solve(asked, 0, 1), 1e-7)
		if c.Status == solver.StatusInfeasible {
			conflicting++
			// The guarantees that are marked must be out of reach by themselves, and by as much.
			for i, g := range c.Guarantees {
				asked[i] *= indicator(g.Conflicts)
			}
			near(t, "deficit of the conflicting guarantees alone", c.Deficit, -p.solve(asked, 0, 1), 1e-7)
			continue
		}
		best := p.solve(asked, 1, penalty)
		near(t, "dual bound", c.DualBound, best, 1e-5)
		if c.Status == solver.StatusSlack {
			continue
		}
		binding++
	}
	if binding < 10 || conflicting < 10 {
		t.Errorf("only %d instances were binding and %d conflicting", binding, conflicting)
	}
}

func TestGuaranteesThatOnlyAMixtureKeeps(t *testing.T) {
	sure := solver.Stage{Law: solver.Law{Outcomes: []solver.Outcome{{Price: 10}}}}
	in := solver.Instance{
		Reservoir: solver.Reservoir{Capacity: 2, Initial: 2, MaxRelease: 2, Step: 1}, Production: solver.Production{MWhPerHm3: 1},
		Stages: []solver.Stage{sure},
		Guarantees: []solver.Guarantee{
			{At: []int{1}, MinStorage: new(2.0), Probability: 0.5}, {At: []int{1}, MaxStorage: new(1.0), Probability: 0.5},
		},
	}
	// Half the years sell nothing and half sell all, for 20: that is also the floor's price.
	c := must(compile(t, in).SolveChance(t.Context(), nil))
	if c.Status != solver.StatusMixtureOnly || c.Feasible || len(c.Mixture.Parts) != 2 {
		t.Fatalf("%+v", c)
	}
	near(t, "the mixture's gain", c.Mixture.ExpectedGain, 10, 1e-6)
	near(t, "the floor's multiplier", c.Guarantees[0].Multiplier, 20, 1e-6)
	near(t, "the ceiling's multiplier", c.Guarantees[1].Multiplier, 0, 1e-6)
}
