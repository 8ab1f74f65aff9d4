package solver

import (
	"cmp"
	"context"
	"slices"
)

// CautiousPoint is the cautious policy at one Weight.
type CautiousPoint struct {
	Weight       float64 `json:"weight"`
	TailGain     float64 `json:"tail_gain"`
	ExpectedGain float64 `json:"expected_gain"`
	// Probability is that of all guarantees holding.
	Probability float64 `json:"probability"`
	// Current marks the weight that was asked for.
	Current bool `json:"current,omitempty"`
}

// frontierWeights are in the order in which a tight budget takes them.
var frontierWeights = []float64{0, 1, 0.5, 0.8, 0.25, 0.95, 0.1, 0.65}

// CautiousFrontier returns, by rising weight, cautious policies for as many weights as time allows, and for the
// one asked for. Of the others it leaves out those that another matches or beats on both means.
func (m *Model) CautiousFrontier(ctx context.Context, asked CautiousSettings, chance *Chance, progress Progress) ([]CautiousPoint, error) {
	const seconds, fewest = 20, 4
	_, own := asked.Values()
	weights := frontierWeights[:int(max(fewest, min(float64(len(frontierWeights)), seconds/m.plan.CautiousWork(m.coarse))))]
	weights = append([]float64{own}, slices.DeleteFunc(slices.Clone(weights), func(weight float64) bool { return weight == own })...)
	var points []CautiousPoint
	feasible := false
	for i, weight := range weights {
		asked.Weight = &weight
		c, err := m.SolveCautious(ctx, asked, chance, nil)
		if err != nil {
			return nil, err
		}
		progress.report(i+1, len(weights))
		p := CautiousPoint{Weight: weight, TailGain: c.TailGain, ExpectedGain: c.Policy.Gain, Probability: c.Policy.Probability, Current: i == 0}
		if feasible = feasible || p.Current && c.Feasible; feasible && !c.Feasible || slices.ContainsFunc(points, p.within) {
			continue
		}
		points = append(slices.DeleteFunc(points, func(other CautiousPoint) bool { return !other.Current && other.within(p) }), p)
	}
	slices.SortFunc(points, func(a, b CautiousPoint) int { return cmp.Compare(a.Weight, b.Weight) })
	return points, nil
}

// within reports whether the other point is as good on both means, rounding aside.
func (p CautiousPoint) within(other CautiousPoint) bool {
	noise := 1e-9 * max(p.ExpectedGain, -p.ExpectedGain)
	return p.TailGain <= other.TailGain+noise && p.ExpectedGain <= other.ExpectedGain+noise
}
