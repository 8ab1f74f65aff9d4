package solver

import (
	"cmp"
	"context"
	"slices"
)

const (
	// Against the model's scale: the least worth of success, at which it only breaks ties, and the gap
	// at which the search stops, as each of its steps is a whole viability recursion.
	leastSuccessPrice = 1e-6
	balancedGap       = 2e-5
	balancedSteps     = 24
)

// Balanced is the policy with the best expected gain among those that keep the guarantees and reach
// the threshold, together, with a probability asked for.
type Balanced struct {
	// Policy is the viability policy when the probability is out of reach.
	Policy   *Policy
	Feasible bool
	// Multiplier is the worth of success, and Gap the most that a better policy on this gain grid could add.
	Multiplier, Gap float64
}

// solveWorth maximises the expected gain plus worth times the probability of success.
func (m *Model) solveWorth(ctx context.Context, threshold, worth float64) (*Policy, error) {
	p, err := m.solveNeeds(ctx, threshold, min(max(worth, leastSuccessPrice*m.scale), successPrice*m.scale), false, nil)
	if err == nil {
		p.Evaluation, err = p.evaluateNeeds(ctx)
	}
	return p, err
}

// SolveBalanced searches for the worth of success as SolveChance does for a guarantee's price.
// A viability policy for the same threshold saves a step, and may be nil.
func (m *Model) SolveBalanced(ctx context.Context, threshold, asked float64, viability *Policy, progress Progress) (*Balanced, error) {
	s := &dualSearch{
		asked: asked, scale: m.scale, limit: balancedSteps, enough: balancedGap * m.size.typicalGain, progress: progress,
		solve:       func(worth float64) (*Policy, error) { return m.solveWorth(ctx, threshold, worth) },
		probability: func(p *Policy) float64 { return p.Viability },
	}
	var err error
	if viability == nil || viability.needs.firstMaximum {
		if viability, err = s.solve(successPrice * m.scale); err != nil {
			return nil, err
		}
	}
	if !s.keeps(s.candidate(viability)) {
		return &Balanced{Policy: viability}, nil
	}
	free, err := s.solve(0)
	if err != nil {
		return nil, err
	}
	if s.keeps(s.candidate(free)) {
		return &Balanced{Policy: free, Feasible: true}, nil
	}
	s.start(free, viability)
	if _, err := s.intersect(); err != nil {
		return nil, err
	}
	return &Balanced{Policy: s.policy, Feasible: true, Multiplier: s.lowest.Multiplier, Gap: max(0, s.lowest.Dual-s.keeping.gain)}, nil
}

// Frontier returns policies from the unconstrained to the viability policy, each of which earns the most
// at its probability of success. It solves as many as time allows, always in the widest gap.
func (m *Model) Frontier(ctx context.Context, threshold float64, progress Progress) ([]Evaluation, error) {
	const seconds, fewest, most = 12, 5, 14
	each, _ := m.policyCost(m.size, m.gainGrid)
	solves := int(max(fewest, min(most, seconds/each)))
	type point struct {
		Evaluation
		// straight is set once no policy lies above the line to the next point.
		straight bool
	}
	var points []point
	for _, worth := range []float64{0, successPrice * m.scale} {
		p, err := m.solveWorth(ctx, threshold, worth)
		if err != nil {
			return nil, err
		}
		points = append(points, point{Evaluation: p.Evaluation})
	}
	sides := func(a, b *point) (rise, fall float64) { return b.Viability - a.Viability, a.net() - b.net() }
	allRise, allFall := sides(&points[0], &points[1])
	if allRise <= probabilitySlack || allFall <= 0 {
		return []Evaluation{points[1].Evaluation}, nil
	}
	for solved := 2; solved < solves; solved++ {
		progress.report(solved, solves)
		widest, length := -1, 0.0
		for i := range len(points) - 1 {
			rise, fall := sides(&points[i], &points[i+1])
			if l := rise/allRise + fall/allFall; !points[i].straight && l > length {
				widest, length = i, l
			}
		}
		if widest < 0 {
			break
		}
		left, right := &points[widest], &points[widest+1]
		rise, fall := sides(left, right)
		p, err := m.solveWorth(ctx, threshold, fall/rise)
		if err != nil {
			return nil, err
		}
		if left.straight = p.Viability <= left.Viability+probabilitySlack || p.Viability >= right.Viability-probabilitySlack; !left.straight {
			points = append(points, point{Evaluation: p.Evaluation})
			slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.Viability, b.Viability) })
		}
	}
	frontier := make([]Evaluation, len(points))
	for i, p := range points {
		frontier[i] = p.Evaluation
	}
	return frontier, nil
}

// Again solves for a viability or balanced policy on another model, with the same threshold and worth
// of success. The result can be replayed, but is neither evaluated nor fit to be simulated.
func (p *Policy) Again(ctx context.Context, on *Model) (*Policy, error) {
	again, err := on.solveNeeds(ctx, p.needs.threshold, p.needs.price, p.needs.firstMaximum, nil)
	if err == nil {
		again.needs.tables = nil // a replay reads only the values, and the tables are large
	}
	return again, err
}
