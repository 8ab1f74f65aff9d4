package sim

import "github.com/forebay-hydro/forebay/solver/internal/promise"

// batch is the state of some years under one policy. It is always run full, and years past a block's end are not counted.
type batch struct {
	// gain counts from the start.
	gain    [batchYears]float64
	storage [batchYears]uint32
	need    [batchYears]int32
	// deepest ranks the worst miss so far.
	deepest [batchYears]int32
	lost    [batchYears]promise.Set
}

// passage is what a batch's years meet in the stage under way: the draws, which all policies share,
// and what one loop below hands to the next.
type passage struct {
	draws
	page, choice [batchYears]uint32
	gain         [batchYears]float64
}

// These loops take a batch through one stage. They are short and have no branch that depends on a
// draw, so that the processor can work on many years at once. They are kept out of line, where their
// variables fit the registers. The compiler turns a min or max into a branch if an address depends on
// it, so a loop that clamps leaves the look-up to the next.

// A policy that sees the stage's outcome goes through it by leap if its guide has outcomes, and
// otherwise by walk. judge then tests the guarantees. Some processors have faster versions, which
// tests hold to these.
var leap, walk, judge = leapPortable, walkPortable, judgePortable

func leapPortable(p *passage, b *batch, s *sampler, g *guide) {
	_, _ = *p, *b
	forks, outcomes, stride := s.forks, g.outcomes, g.stride
	for i := range batchYears {
		p.choice[i] = g.first[b.lost[i]] + forks[p.fork[i]+b.storage[i]].situation(p.split(i))*stride + p.price[i]
	}
	for i := range batchYears {
		o := &outcomes[p.choice[i]]
		b.gain[i], b.storage[i] = b.gain[i]+o.gain, o.next
	}
}

func walkPortable(p *passage, b *batch, s *sampler, g *guide) {
	p.locate(b, s.forks, g)
	p.choose(g.pages)
	p.apply(b, g.pages, s.priceValues)
}

// locate finds each year's page, and the place of its choice there.
//
//go:noinline
func (p *passage) locate(b *batch, forks []fork, g *guide) {
	_, _ = *p, *b
	pages := g.pages
	for i := range batchYears {
		p.page[i] = g.first[b.lost[i]] + forks[p.fork[i]+b.storage[i]].situation(p.split(i))
	}
	half, shift := g.half, g.shift&31
	for i := range batchYears {
		page := &pages[p.page[i]]
		column := min(max((b.need[i]+half)>>shift, page.firstColumn), page.lastColumn)
		p.choice[i] = p.price[i]*page.width + uint32(column) + page.origin
	}
}

// choose reads the choices. In a loop of their own, the reads that miss the cache overlap.
//
//go:noinline
func (p *passage) choose(pages []page) {
	_ = *p
	for i := range batchYears {
		p.choice[i] = uint32(pages[p.page[i]].choice[p.choice[i]])
	}
}

// followPlans is walk for a policy that plans ahead.
func (p *passage) followPlans(b *batch, s *sampler, g *guide, policy Policy, t int) {
	for i := range batchYears {
		state := int(p.regimeBefore[i])*s.starts + int(b.storage[i])
		var plan int
		if policy.Cautious != nil {
			plan = policy.Cautious.Plan(t, b.lost[i], state, int(b.need[i]))
		} else if policy.Target != nil && b.lost[i] == 0 {
			plan = policy.Target.Plan(t, state, int(b.need[i]))
		} else {
			plan = int(policy.Value.Layer(t, b.lost[i]).Choice[state])
		}
		situation := s.forks[p.fork[i]+b.storage[i]].situation(p.split(i))
		p.page[i], p.choice[i] = situation, uint32(min(plan, len(g.pages[situation].moves)-1))
	}
	p.apply(b, g.pages, s.priceValues)
}

//go:noinline
func (p *passage) apply(b *batch, pages []page, prices []float64) {
	_, _ = *p, *b
	for i := range batchYears {
		move := &pages[p.page[i]].moves[p.choice[i]]
		gain := move.Gain(prices[p.price[i]])
		p.gain[i], b.gain[i], b.storage[i] = gain, b.gain[i]+gain, uint32(move.Next)
	}
}

func judgePortable(b *batch, verdicts []verdict) {
	_ = *b
	for i := range batchYears {
		v := verdicts[b.storage[i]]
		b.lost[i], b.deepest[i] = b.lost[i]|v.broken, max(b.deepest[i], v.rank)
	}
}
