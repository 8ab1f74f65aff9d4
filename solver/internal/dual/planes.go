package dual

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/master"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const (
	// Against the scale: the most that the multipliers add up to, and the distances from the
	// dual's minimum at which the main search and the lesser ones stop.
	highestPrice = 1e7
	closeEnough  = 1e-8
	roughly      = 2e-6
	// A mixture leaves out policies drawn less often than this.
	leastWeight = 1e-8
)

// cuttingPlanes minimises the dual over several multipliers by Kelley's method. Each policy found
// is a plane under the dual; the lowest point above all planes gives the next multipliers to try,
// and the same linear programme gives the best mixture of the policies.
type cuttingPlanes[Policy any] struct {
	Search[Policy]
	result *Result[Policy]
	planes []plane
	// ranOut is set once the limit has cut a phase short.
	ranOut bool
}

// plane is a policy without its tables, which its prices can rebuild.
type plane struct {
	Outcome
	prices []float64
}

// minimum is the outcome of one minimisation.
type minimum struct {
	mixture    master.Solution
	lowest     Iteration
	iterations []Iteration
	reached    bool
}

func (k *cuttingPlanes[Policy]) run() error {
	r, asked := k.result, k.Asked
	k.planes = []plane{{r.Free.Outcome, k.pricedAt(TiePrice)}}
	deficit, proof, err := k.approach(asked)
	if err != nil {
		return err
	}
	if deficit > Slack {
		return k.settleFor(deficit, proof)
	}
	best, err := k.minimise(asked, closeEnough)
	if err != nil {
		return err
	}
	r.Bound, r.Multipliers, r.Iterations, r.Mixture = best.lowest.Dual, best.lowest.Multipliers, best.iterations, k.mixture(best.mixture)
	if err := k.overshoot(best); err != nil {
		return err
	}
	chosen := k.closest()
	switch r.Feasible = chosen.shortOf(asked) <= Slack; {
	case k.planes[0].shortOf(asked) <= Slack:
	case k.ranOut:
		r.Status = Limit
	case r.Feasible:
		r.Status = Optimal
	default:
		r.Status = MixtureOnly
	}
	r.Best, err = k.Solve(chosen.prices)
	return err
}

// settleFor takes the policy that comes closest to what was asked, among the best for what can be had.
// Without a proof, the probabilities may yet be within reach.
func (k *cuttingPlanes[Policy]) settleFor(deficit float64, proof []float64) (err error) {
	r := k.result
	if r.Feasible, r.Bound, r.Deficit, r.Status = false, 0, deficit, Limit; proof != nil {
		r.Status, r.Conflicts = Infeasible, vec.Map(proof, func(multiplier float64) bool { return multiplier > 1e-7 })
	}
	if _, err = k.minimise(shifted(shifted(k.Asked, -deficit), -1e-7), roughly); err == nil {
		r.Best, err = k.Solve(k.closest().prices)
	}
	return err
}

// closest is the best policy yet that has every probability, or else the one that misses by least.
func (k *cuttingPlanes[Policy]) closest() *plane {
	best, asked := &k.planes[0], k.Asked
	for i := range k.planes {
		p := &k.planes[i]
		if closer := best.shortOf(asked) - p.shortOf(asked); closer > Slack || closer >= -Slack && p.Net > best.Net {
			if p.shortOf(asked) <= Slack || best.shortOf(asked) > Slack {
				best = p
			}
		}
	}
	return best
}

// add solves at the multipliers, which are multiples of factor times the scale.
func (k *cuttingPlanes[Policy]) add(multipliers []float64, factor float64) (*plane, error) {
	prices := k.pricedAt(TiePrice)
	vec.AddScaled(prices, multipliers, factor*k.Scale)
	solved, err := k.Solve(prices)
	if err != nil {
		return nil, err
	}
	k.planes = append(k.planes, plane{solved.Outcome, prices})
	k.Progress(len(k.planes), len(k.planes)+40)
	return &k.planes[len(k.planes)-1], nil
}

func (k *cuttingPlanes[Policy]) mix(asked []float64, gainWeight, penalty float64) master.Solution {
	return master.Solve(vec.Map(k.planes, func(p plane) master.Column {
		return master.Column{Gain: gainWeight * (p.Net - k.planes[0].Net) / k.Scale, Probabilities: p.Probabilities}
	}), asked, penalty)
}

// approach adds planes until some mixture has the probabilities asked for, or none can come closer.
// The proof, if any, weighs the probabilities so that even the safest policy falls short.
func (k *cuttingPlanes[Policy]) approach(asked []float64) (deficit float64, proof []float64, err error) {
	for tried := 0; ; tried++ {
		nearest := k.mix(asked, 0, 1)
		if nearest.Deficit <= Slack {
			return nearest.Deficit, nil, nil
		}
		if tried == k.Limit {
			k.ranOut = true
			return nearest.Deficit, proof, nil
		}
		p, err := k.add(nearest.Multipliers, OverridingPrice)
		if err != nil {
			return 0, nil, err
		}
		switch excess := p.excess(nearest.Multipliers, asked); {
		case excess <= Slack/10-nearest.Deficit:
			return nearest.Deficit, nearest.Multipliers, nil
		case excess < -2*Slack:
			proof = nearest.Multipliers
		}
	}
}

// minimise adds planes until the best mixture earns the lowest dual value seen, to within tolerance.
func (k *cuttingPlanes[Policy]) minimise(asked []float64, tolerance float64) (best minimum, err error) {
	if k.Effort == Rough {
		tolerance = 5 * roughly
	}
	record := func(p *plane, multipliers []float64) {
		iteration := Iteration{multipliers, p.Outcome, p.Net + p.excess(multipliers, asked)}
		if best.iterations = append(best.iterations, iteration); len(best.iterations) == 1 || iteration.Dual < best.lowest.Dual {
			best.lowest = iteration
		}
	}
	record(&k.planes[0], make([]float64, len(asked)))
	for repeated := false; ; {
		// Where the probabilities can only just be had, any large multipliers would do. Asking a hair less picks the least.
		best.mixture = k.mix(shifted(asked, -Slack/10), 1, highestPrice)
		earns := k.planes[0].Net + best.mixture.Value*k.Scale
		// A plane that was known already cannot move the programme.
		if best.reached = repeated || best.lowest.Dual-earns <= tolerance*k.Scale; best.reached || len(best.iterations) > k.Limit {
			k.ranOut = k.ranOut || !best.reached
			return best, nil
		}
		p, err := k.add(best.mixture.Multipliers, 1)
		if err != nil {
			return best, err
		}
		multipliers := make([]float64, len(asked))
		vec.AddScaled(multipliers, best.mixture.Multipliers, k.Scale)
		record(p, multipliers)
		repeated = slices.ContainsFunc(k.planes[:len(k.planes)-1], p.same)
	}
}

func (p *plane) same(other plane) bool {
	return p.Net == other.Net && slices.Equal(p.Probabilities, other.Probabilities)
}

func (k *cuttingPlanes[Policy]) mixture(s master.Solution) []Part {
	var parts []Part
	for j, weight := range s.Weights {
		if weight > leastWeight {
			parts = append(parts, Part{weight, k.planes[j].Outcome})
		}
	}
	if len(parts) < 2 {
		return nil
	}
	return parts
}

// overshoot looks for a single policy that has every probability. The policies of an optimal mixture
// lie all around those asked for, so it asks for a little more, until one of them has enough.
func (k *cuttingPlanes[Policy]) overshoot(best minimum) error {
	for margin := max(1e-6, k.spread(best.mixture)/4); margin < 3; margin *= 2 {
		// A policy with this margin would cost more than one already known.
		cheapest := best.lowest.Dual - margin*vec.Sum(best.lowest.Multipliers)
		if p := k.closest(); p.shortOf(k.Asked) <= Slack && p.Net >= cheapest-roughly*k.Scale {
			return nil
		}
		more := shifted(k.Asked, margin)
		deficit, _, err := k.approach(more)
		if err != nil {
			return err
		}
		if _, err := k.minimise(shifted(more, -deficit), roughly/10); err != nil {
			return err
		}
	}
	return nil
}

// spread is the least by which a policy of the mixture misses the probabilities asked for.
func (k *cuttingPlanes[Policy]) spread(mixture master.Solution) float64 {
	least := 1.0
	for j, weight := range mixture.Weights {
		if weight > leastWeight {
			least = min(least, k.planes[j].shortOf(k.Asked))
		}
	}
	return least
}
