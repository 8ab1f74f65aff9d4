package solver

import (
	"context"
	"errors"
	"slices"
)

// Moment is where a real year stands when a release must be chosen.
type Moment struct {
	// Stage counts from 0. Storage is at its start, and Gain what has been earned before it.
	Stage         int
	Storage, Gain float64
	Observation
	// RegimeBefore is the regime of the stage before, on which a release planned ahead depends.
	RegimeBefore int
	// Lost marks the guarantees that have already failed this year.
	Lost []bool
}

// Advice is a policy's decision at a Moment, and what to expect after it.
type Advice struct {
	// Release goes through the turbines, beside the demands. Spill overflows or is let past them.
	Release, Spill, Storage float64
	// Outlook is for the whole year, the gain so far included. Its Ledger is nil.
	Outlook Evaluation
}

// ErrBeyondPolicy reports a loss so far that is greater than any that the model allows by then.
var ErrBeyondPolicy = errors.New("the gain so far is lower than any that this study allows for")

func (m *Model) positionAt(now Moment) position {
	at := position{stage: now.Stage, storage: now.Storage, gain: now.Gain}
	if now.Stage > 0 {
		at.regime = now.RegimeBefore
	}
	for i, gone := range now.Lost {
		if gone {
			at.gone |= 1 << i
		}
	}
	return at
}

// Release returns what the policy lets through the turbines and, on purpose, past them. It is much quicker than Advise.
func (p *Policy) Release(now Moment) (release, spill float64) {
	f := p.decide(p.model.positionAt(now), now.Observation)
	return f.release, f.deliberate
}

// Advise decides at a moment whose stage and regimes are the model's, and follows the policy from there on.
func (p *Policy) Advise(ctx context.Context, now Moment) (Advice, error) {
	m := p.model
	at := m.positionAt(now)
	f := p.decide(at, now.Observation)
	next, _ := m.after(at, now.Observation, f)
	advice := Advice{Release: f.release, Spill: f.spill, Storage: f.next}
	var err error
	if p.needs != nil && next.gone == 0 {
		advice.Outlook, err = p.needsOutlook(ctx, next)
	} else {
		flow := p.newFlow(nil)
		flow.mass[next.gone] = make([]float64, m.regimes*m.storages)
		low, high, upShare := m.neighbours(next)
		flow.mass[next.gone][next.regime*m.storages+low] += 1 - upShare
		flow.mass[next.gone][next.regime*m.storages+high] += upShare
		for t := next.stage; t < len(m.stages); t++ {
			flow.advance(t)
		}
		advice.Outlook = flow.finish()
	}
	advice.Outlook.Gain, advice.Outlook.Ledger = advice.Outlook.Gain+next.gain, nil
	return advice, err
}

func (p *Policy) needsOutlook(ctx context.Context, at position) (Evaluation, error) {
	m, need := p.model, p.needAt(at)
	// Windows stop at the largest need that the model can reach, and values past it are unknown.
	if first := m.gainGrid.above(p.needs.threshold); need > m.reachableNeeds(span{first, first})[at.stage].last+1 {
		return Evaluation{}, ErrBeyondPolicy
	}
	flow := p.newNeedFlow(at.stage, m.newLedger())
	low, high, upShare := m.neighbours(at)
	clear(flow.landed)
	for _, side := range []struct {
		x    int
		mass float64
	}{{low, 1 - upShare}, {high, upShare}} {
		if state := at.regime*m.storages + side.x; p.needs.covers(at.stage, side.x) {
			flow.put(at.stage, state, need, side.mass)
		} else {
			flow.landed[state] += side.mass
		}
	}
	flow.land(at.stage-1, 0, flow.landed)
	return flow.run(ctx, at.stage)
}

// Climate describes one regime of one stage.
type Climate struct {
	// Share is the regime's probability.
	Share      float64
	MeanInflow float64
	prices     []atom
}

// Price returns a quantile of the price.
func (c Climate) Price(share float64) float64 {
	for _, price := range c.prices {
		if share -= price.probability; share <= 1e-12 {
			return price.value
		}
	}
	return c.prices[len(c.prices)-1].value
}

// Climates returns a description of each stage's regimes.
func (p *Problem) Climates() [][]Climate {
	climates := make([][]Climate, len(p.laws))
	for t, shares := range regimeShares(p.laws) {
		climates[t] = make([]Climate, len(shares))
		for _, part := range p.laws[t].parts {
			c := &climates[t][part.regime]
			c.Share = shares[part.regime]
			c.MeanInflow += part.weight * mean(part.inflows)
			for _, price := range part.prices {
				c.prices = append(c.prices, atom{price.value, part.weight * price.probability})
			}
		}
		for regime := range climates[t] {
			climates[t][regime].prices = merged(climates[t][regime].prices)
		}
	}
	return climates
}

// startValues returns, for each stage, a layer's values by start storage, averaged over the regime before.
func (p *Policy) startValues(gone func(t, x int) lost, of func(t, x int, byStorage func(x int) float64)) {
	m, before := p.model, []float64{1}
	for t, shares := range regimeShares(m.laws) {
		for x := range m.storages {
			value := p.layer(t, gone(t, x)).value
			of(t, x, func(x int) float64 {
				total := 0.0
				for regime, share := range before {
					total += share * value[regime*m.storages+x]
				}
				return total
			})
		}
		before = shares
	}
}

// WaterValues returns what one more hm³ is worth to an additive policy, by stage and by the given
// storages at its start, in a year whose guarantees held before that date. It includes the guarantees' prices.
func (p *Policy) WaterValues(storages []float64) [][]float64 {
	m := p.model
	values := make([][]float64, len(m.stages))
	p.startValues(m.brokenAtStart, func(t, x int, value func(int) float64) {
		below, above := max(0, x-1), min(x+1, m.storages-1)
		values[t] = append(values[t], (value(above)-value(below))/m.grid.at(above-below))
	})
	for t, onGrid := range values {
		values[t] = make([]float64, len(storages))
		for i, storage := range storages {
			values[t][i] = m.interpolate(onGrid, storage)
		}
	}
	return values
}

func (m *Model) brokenAtStart(t, x int) lost {
	if t == 0 {
		return 0
	}
	return m.stages[t-1].broken[x]
}

// Yield returns the MWh that one hm³ makes at a storage.
func (m *Model) Yield(storage float64) float64 { return m.plant.yield(storage) }

// GuideCurve returns the least storage, at each date up to a guarantee's last, from which that guarantee
// can still be kept with its probability if nothing more is released for revenue. It is nil at a
// date where no storage is enough.
func (m *Model) GuideCurve(ctx context.Context, guarantee int) ([]*float64, error) {
	only := m.promises[guarantee]
	alone := m.withPromises(promises{only})
	p, err := alone.newInductor(aim{ignoreGain: true, once: true}).induct(ctx, nil)
	if err != nil {
		return nil, err
	}
	last := only.dates[len(only.dates)-1]
	curve := make([]*float64, last+1)
	p.startValues(func(int, int) lost { return 0 }, func(t, x int, value func(int) float64) {
		if t < last && curve[t] == nil && alone.brokenAtStart(t, x) == 0 && 1+value(x) >= only.probability-probabilitySlack {
			curve[t] = new(m.grid.at(x))
		}
	})
	if x := slices.Index(alone.stages[last-1].broken, 0); x >= 0 {
		curve[last] = new(m.grid.at(x))
	}
	return curve, nil
}
