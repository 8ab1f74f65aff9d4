// Package dual is the one search for multipliers. It finds the best policy whose probabilities reach
// those asked for, given only a function that returns the best policy at any prices for them.
//
// Each policy gives a plane, net gain + Σ multiplier·(probability − asked), and the dual function is
// their upper envelope. No policy that has the probabilities earns more than its minimum.
package dual

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const (
	// Slack is how far below a probability asked for a policy may fall through rounding.
	Slack = 1e-9
	// Against the scale, a price of TiePrice only breaks ties in favour of a probability,
	// and one of OverridingPrice leaves the gain only ties to break.
	TiePrice        = 1e-10
	OverridingPrice = 1e9
)

// Outcome is what a policy achieves.
type Outcome struct {
	// Net is the money that is maximised. Gain, which leaves charges out, is only reported.
	Net, Gain float64
	// Probabilities has an entry for each one asked for. Together, that of them all at once, is only reported.
	Probabilities []float64
	Together      float64
}

// Solved is a policy with its outcome.
type Solved[Policy any] struct {
	Policy Policy
	Outcome
}

// Effort says how much of a search is wanted.
type Effort int

// The efforts.
const (
	Full       Effort = iota
	PolicyOnly        // finds the same policy, but perhaps not the Highest
	Rough             // finds a policy that has the probabilities, at a slightly wider gap
)

// Search is a problem, and how far to go with it.
type Search[Policy any] struct {
	Asked []float64
	// Solve returns the policy with the best net gain plus Σ price·probability.
	Solve func(prices []float64) (Solved[Policy], error)
	// Scale is the order of the differences in gain between policies.
	Scale float64
	// Limit bounds the solves of any one minimisation.
	Limit    int
	Effort   Effort
	Progress func(done, total int)
	// For one probability: Enough is a gap at which to stop short of the exact minimum, and a
	// GradientStep above 0 asks for Uzawa's method.
	Enough, GradientStep float64
	// Near, if above 0, is about the multiplier. The search tries either side of it first, and so may not find the Highest.
	Near float64
}

// Status says why a search ended.
type Status string

// The ways a search can end.
const (
	Unpriced    Status = "slack"
	Optimal     Status = "optimal"
	Cycle       Status = "cycle"
	Limit       Status = "iteration_limit"
	Infeasible  Status = "infeasible"
	MixtureOnly Status = "mixture_only"
)

// Result is the end of a search.
type Result[Policy any] struct {
	// Free is the best policy when nothing is asked. Best has the probabilities if Feasible, and otherwise comes closest.
	Free, Best Solved[Policy]
	Feasible   bool
	Status     Status
	// Bound is the lowest dual value seen, at Multipliers. It is 0 until some mixture has the probabilities.
	Bound       float64
	Multipliers []float64
	Iterations  []Iteration
	// Mixture draws among policies so as to earn the bound. It is nil where one policy does.
	Mixture []Part
	// Highest is what the safest policy reaches, when one probability is asked for.
	Highest float64
	// Deficit is by how much all probabilities must be lowered for a known mixture to have them.
	// Conflicts marks those that are proved not to hold together.
	Deficit   float64
	Conflicts []bool
}

// Iteration records the multipliers of one solve, and its best policy.
type Iteration struct {
	Multipliers []float64
	Outcome
	Dual float64
}

// Part is one policy of a mixture, drawn with probability Weight.
type Part struct {
	Weight float64
	Outcome
}

// Run searches by crossing lines for one probability, and by cutting planes for several.
func (s Search[Policy]) Run() (*Result[Policy], error) {
	free, err := s.Solve(s.pricedAt(TiePrice))
	if err != nil {
		return nil, err
	}
	n := len(s.Asked)
	r := &Result[Policy]{
		Free: free, Best: free, Feasible: true, Status: Unpriced, Bound: free.Net,
		Multipliers: make([]float64, n), Conflicts: make([]bool, n),
	}
	switch {
	case n == 1:
		err = (&lines[Policy]{Search: s, result: r}).run()
	case n > 1:
		err = (&cuttingPlanes[Policy]{Search: s, result: r}).run()
	}
	return r, err
}

// Gap is the most that a policy with the probabilities could earn beyond the best found, or 0 if none was.
func (r *Result[Policy]) Gap() float64 {
	if !r.Feasible {
		return 0
	}
	return max(0, r.Bound-r.Best.Net)
}

// pricedAt gives every probability the same price, as a multiple of the scale.
func (s Search[Policy]) pricedAt(multiple float64) []float64 {
	return slices.Repeat([]float64{multiple * s.Scale}, len(s.Asked))
}

// excess is Σ multiplier·(probability − asked).
func (o *Outcome) excess(multipliers, asked []float64) float64 {
	total := 0.0
	for i, multiplier := range multipliers {
		total += multiplier * (o.Probabilities[i] - asked[i])
	}
	return total
}

// shortOf is the most by which the policy misses a probability asked for, or 0.
func (o *Outcome) shortOf(asked []float64) float64 {
	worst := 0.0
	for i, probability := range o.Probabilities {
		worst = max(worst, asked[i]-probability)
	}
	return worst
}

func shifted(probabilities []float64, by float64) []float64 {
	return vec.Map(probabilities, func(p float64) float64 { return min(1, p+by) })
}
