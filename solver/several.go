package solver

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/master"
)

const (
	// Against the model's scale: the most that the multipliers add up to, and the distances from the
	// dual's minimum at which the main search and the lesser ones stop.
	highestPrice = 1e7
	closeEnough  = 1e-8
	roughly      = 2e-6
	// A mixture leaves out policies drawn less often than this.
	leastWeight = 1e-8
)

// effort says how much of a search over several guarantees is wanted.
type effort int

const (
	fullEffort effort = iota
	// policyEffort finds the same policy, but not what each guarantee costs.
	policyEffort
	// roughEffort finds a policy that keeps the guarantees, at a slightly wider gap.
	roughEffort
)

// ForReplay returns the same model with a quicker search over several guarantees, for policies that
// will be replayed but whose gains will not be shown.
func (m *Model) ForReplay() *Model {
	rough := *m
	rough.effort = roughEffort
	return &rough
}

// cuttingPlanes minimises the dual over several multipliers by Kelley's method. Each policy found
// is a plane under the dual; the lowest point above all planes gives the next multipliers to try,
// and the same linear programme gives the best mixture of the policies.
type cuttingPlanes struct {
	*Model
	inductor *inductor
	planes   []plane
	progress Progress
}

// plane is a policy without its tables, which its prices can rebuild.
type plane struct {
	Evaluation
	prices []float64
}

// minimum is the outcome of one minimisation.
type minimum struct {
	mixture    master.Solution
	lowest     Iteration
	iterations []Iteration
	status     Status
}

// priceSeveral fills in c, starting from its unpriced policy.
func (m *Model) priceSeveral(ctx context.Context, d *inductor, c *Chance, progress Progress) (err error) {
	k := &cuttingPlanes{Model: m, inductor: d, planes: []plane{{c.Policy.Evaluation, c.Policy.aim.prices}}, progress: progress}
	asked := make([]float64, len(m.promises))
	for i, p := range m.promises {
		asked[i] = p.probability
		if c.Guarantees[i].MaxProbability, err = m.withPromises(promises{p}).maxProbability(ctx); err != nil {
			return err
		}
	}
	if c.MaxProbability, err = m.maxProbability(ctx); err != nil {
		return err
	}
	nearest, err := k.approach(ctx, asked)
	if err != nil {
		return err
	}
	if nearest.Deficit > probabilitySlack {
		c.Feasible, c.DualBound, c.Status, c.Deficit = false, 0, StatusInfeasible, nearest.Deficit
		for i := range c.Guarantees {
			c.Guarantees[i].Conflicts = nearest.Multipliers[i] > 1e-7 || c.Guarantees[i].MaxProbability < asked[i]-probabilitySlack
		}
		return k.settleFor(ctx, c, shifted(asked, -nearest.Deficit), asked)
	}
	best, err := k.minimise(ctx, asked, closeEnough)
	if err != nil {
		return err
	}
	if k.planes[0].shortOf(asked) > probabilitySlack {
		c.Status = best.status
	}
	c.DualBound, c.Iterations, c.Mixture = best.lowest.Dual, best.iterations, k.mixture(best.mixture)
	for i, multiplier := range best.lowest.Multipliers {
		c.Guarantees[i].Multiplier = multiplier
	}
	if err := k.overshoot(ctx, asked, best); err != nil {
		return err
	}
	chosen := k.closest(asked)
	if chosen.shortOf(asked) > probabilitySlack {
		c.Feasible, c.Status = false, StatusMixtureOnly
	}
	if c.Policy, err = d.solve(ctx, chosen.prices...); err != nil || m.effort != fullEffort {
		return err
	}
	return k.share(ctx, c, asked)
}

// settleFor gives c the policy that comes closest to what was asked, among the best for what can be had.
func (k *cuttingPlanes) settleFor(ctx context.Context, c *Chance, reachable, asked []float64) (err error) {
	if _, err = k.minimise(ctx, shifted(reachable, -1e-7), roughly); err == nil {
		c.Policy, err = k.inductor.solve(ctx, k.closest(asked).prices...)
	}
	return err
}

func shifted(values []float64, by float64) []float64 {
	moved := make([]float64, len(values))
	for i, value := range values {
		moved[i] = min(1, value+by)
	}
	return moved
}

// shortOf is the most by which the policy misses a probability asked for, or 0.
func (p *plane) shortOf(asked []float64) float64 {
	worst := 0.0
	for i, probability := range p.Probabilities {
		worst = max(worst, asked[i]-probability)
	}
	return worst
}

// closest is the best policy yet that keeps every guarantee, or else the one that misses by least.
func (k *cuttingPlanes) closest(asked []float64) *plane {
	best := &k.planes[0]
	for i := range k.planes {
		p := &k.planes[i]
		if closer := best.shortOf(asked) - p.shortOf(asked); closer > probabilitySlack || closer >= -probabilitySlack && p.net() > best.net() {
			if p.shortOf(asked) <= probabilitySlack || best.shortOf(asked) > probabilitySlack {
				best = p
			}
		}
	}
	return best
}

// add solves at the multipliers, which are multiples of the model's scale.
func (k *cuttingPlanes) add(ctx context.Context, multipliers []float64, factor float64) (*plane, error) {
	prices := k.pricedAt(tiePrice)
	addScaled(prices, multipliers, factor*k.scale)
	p, err := k.inductor.solve(ctx, prices...)
	if err != nil {
		return nil, err
	}
	k.planes = append(k.planes, plane{p.Evaluation, prices})
	k.progress.report(len(k.planes), len(k.planes)+40)
	return &k.planes[len(k.planes)-1], nil
}

func (k *cuttingPlanes) mix(asked []float64, gainWeight, penalty float64) master.Solution {
	columns := make([]master.Column, len(k.planes))
	for j, p := range k.planes {
		columns[j] = master.Column{Gain: gainWeight * (p.net() - k.planes[0].net()) / k.scale, Probabilities: p.Probabilities}
	}
	return master.Solve(columns, asked, penalty)
}

// excess is Σ multiplier·(probability − asked).
func (p *plane) excess(multipliers, asked []float64) float64 {
	total := 0.0
	for i, multiplier := range multipliers {
		total += multiplier * (p.Probabilities[i] - asked[i])
	}
	return total
}

// approach adds planes until some mixture has the probabilities asked for, or none can come closer.
func (k *cuttingPlanes) approach(ctx context.Context, asked []float64) (master.Solution, error) {
	for range k.in.Method.MaxIterations {
		nearest := k.mix(asked, 0, 1)
		if nearest.Deficit <= probabilitySlack {
			return nearest, nil
		}
		p, err := k.add(ctx, nearest.Multipliers, overridingPrice)
		if err != nil || p.excess(nearest.Multipliers, asked) <= probabilitySlack/10-nearest.Deficit {
			return nearest, err
		}
	}
	return k.mix(asked, 0, 1), nil
}

// minimise adds planes until the best mixture earns the lowest dual value seen, to within tolerance.
func (k *cuttingPlanes) minimise(ctx context.Context, asked []float64, tolerance float64) (minimum, error) {
	if k.effort == roughEffort {
		tolerance = 5 * roughly
	}
	best := minimum{status: StatusLimit}
	record := func(p *plane, multipliers []float64) {
		iteration := Iteration{
			Multiplier: multipliers[0], Probability: p.Probabilities[0], Multipliers: multipliers, Probabilities: p.Probabilities,
			ExpectedGain: p.Gain, Dual: p.net() + p.excess(multipliers, asked),
		}
		if best.iterations = append(best.iterations, iteration); len(best.iterations) == 1 || iteration.Dual < best.lowest.Dual {
			best.lowest = iteration
		}
	}
	record(&k.planes[0], make([]float64, len(asked)))
	for last := math.Inf(1); ; {
		// Where the probabilities can only just be had, any large multipliers would do. Asking a hair less picks the least.
		best.mixture = k.mix(shifted(asked, -probabilitySlack/10), 1, highestPrice)
		earns := k.planes[0].net() + best.mixture.Value*k.scale
		// A plane that does not rise above the others at its own multipliers cannot move the programme.
		if min(best.lowest.Dual, last)-earns <= tolerance*k.scale {
			best.status = StatusOptimal
		}
		if best.status == StatusOptimal || len(best.iterations) > k.in.Method.MaxIterations {
			return best, nil
		}
		p, err := k.add(ctx, best.mixture.Multipliers, 1)
		if err != nil {
			return best, err
		}
		multipliers := make([]float64, len(asked))
		addScaled(multipliers, best.mixture.Multipliers, k.scale)
		record(p, multipliers)
		if slices.ContainsFunc(k.planes[:len(k.planes)-1], p.same) {
			last = math.Inf(-1)
		}
	}
}

func (p *plane) same(other plane) bool {
	return p.net() == other.net() && slices.Equal(p.Probabilities, other.Probabilities)
}

func (k *cuttingPlanes) mixture(s master.Solution) *Mixture {
	var parts []MixturePart
	for j, weight := range s.Weights {
		if p := k.planes[j]; weight > leastWeight {
			parts = append(parts, MixturePart{Weight: weight, ExpectedGain: p.Gain, Probability: p.Probability, Probabilities: p.Probabilities})
		}
	}
	if len(parts) < 2 {
		return nil
	}
	return newMixture(parts)
}

// overshoot looks for a single policy that keeps every guarantee. The policies of an optimal mixture
// lie all around the probabilities asked for, so it asks for a little more, until one of them has enough.
func (k *cuttingPlanes) overshoot(ctx context.Context, asked []float64, best minimum) error {
	for margin := max(1e-6, k.spread(best.mixture, asked)/4); margin < 3; margin *= 2 {
		// A policy with this margin would cost more than one already known.
		cheapest := best.lowest.Dual - margin*sum(best.lowest.Multipliers)
		if p := k.closest(asked); p.shortOf(asked) <= probabilitySlack && p.net() >= cheapest-roughly*k.scale {
			return nil
		}
		more := shifted(asked, margin)
		nearest, err := k.approach(ctx, more)
		if err != nil {
			return err
		}
		if _, err := k.minimise(ctx, shifted(more, -nearest.Deficit), roughly/10); err != nil {
			return err
		}
	}
	return nil
}

// spread is the least by which a policy of the mixture misses the probabilities asked for.
func (k *cuttingPlanes) spread(mixture master.Solution, asked []float64) float64 {
	least := 1.0
	for j, weight := range mixture.Weights {
		if weight > leastWeight {
			least = min(least, k.planes[j].shortOf(asked))
		}
	}
	return least
}

// share prices each guarantee alone and beside the others. The planes found so far serve again.
func (k *cuttingPlanes) share(ctx context.Context, c *Chance, asked []float64) error {
	for i := range asked {
		alone, others := make([]float64, len(asked)), slices.Clone(asked)
		alone[i], others[i] = asked[i], 0
		withOnly, err := k.minimise(ctx, alone, roughly)
		if err != nil {
			return err
		}
		without, err := k.minimise(ctx, others, roughly)
		if err != nil {
			return err
		}
		added := 0.0
		if c.Guarantees[i].Multiplier > 0 {
			added = max(0, without.lowest.Dual-c.DualBound)
		}
		c.Guarantees[i].CostAlone, c.Guarantees[i].CostAdded = new(k.planes[0].net()-withOnly.lowest.Dual), &added
	}
	return nil
}
