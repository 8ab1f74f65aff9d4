package solver

import (
	"math"
	"math/rand/v2"
)

// blockYears is the number of years drawn from one random stream. A block is the unit of work, so
// results do not depend on the number of cores.
const blockYears = 2048

// aliasTable draws from a finite law in constant time (Walker's method).
type aliasTable []struct {
	// A slot keeps its own index when the draw's remainder is at most keep, and gives other otherwise.
	keep  uint32
	other int32
}

func newAliasTable(probabilities []float64) aliasTable {
	table := make(aliasTable, len(probabilities))
	heights := make([]float64, len(table))
	var short, tall []int
	file := func(i int) {
		if heights[i] < 1 {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for i, probability := range probabilities {
		table[i].keep, table[i].other, heights[i] = math.MaxUint32, int32(i), probability*float64(len(table))
		file(i)
	}
	for len(short) > 0 && len(tall) > 0 {
		low, high := short[len(short)-1], tall[len(tall)-1]
		short, tall = short[:len(short)-1], tall[:len(tall)-1]
		table[low].keep, table[low].other = uint32(heights[low]*(1<<32)), int32(high)
		heights[high] -= 1 - heights[low]
		file(high)
	}
	return table
}

func (t aliasTable) draw(random uint32) int32 {
	spread := uint64(random) * uint64(len(t))
	index := int32(spread >> 32)
	slot := t[index]
	if uint32(spread) >= slot.keep {
		index = slot.other
	}
	return index
}

// sampler draws the outcomes of one stage.
type sampler struct {
	stage *stage
	// branches is indexed by the regime before, and inflows and prices by branch.
	branches, inflows, prices []aliasTable
	// plain is set when there is one branch and no split, so that one random number is enough.
	plain bool
}

func newSampler(st *stage) sampler {
	s := sampler{stage: st, plain: len(st.branches) == 1}
	for _, row := range st.transition {
		probabilities := make([]float64, len(st.branches))
		for i, b := range st.branches {
			probabilities[i] = row[b.regime] * b.weight
		}
		s.branches = append(s.branches, newAliasTable(probabilities))
	}
	for _, b := range st.branches {
		s.inflows, s.prices = append(s.inflows, atomTable(b.inflows)), append(s.prices, atomTable(b.prices))
		for _, a := range b.arrivals {
			s.plain = s.plain && a.upShare == 0
		}
	}
	return s
}

func atomTable(atoms []atom) aliasTable {
	probabilities := make([]float64, len(atoms))
	for i, a := range atoms {
		probabilities[i] = a.probability
	}
	return newAliasTable(probabilities)
}

// draw is what chance brings in one stage of one year, whatever the policy.
type draw struct {
	branch, inflow, price int32
	// split, in [0, 1), rounds the water up when it is below an arrival's share.
	split float32
}

// next replaces the draws of the stage before, which is nil at the start of the year.
func (s *sampler) next(draws []draw, before *stage, random *rand.PCG) {
	if s.plain {
		inflows, prices := s.inflows[0], s.prices[0]
		for i := range draws {
			bits := random.Uint64()
			draws[i] = draw{inflow: inflows.draw(uint32(bits)), price: prices.draw(uint32(bits >> 32))}
		}
		return
	}
	for i := range draws {
		from := 0
		if before != nil {
			from = before.branches[draws[i].branch].regime
		}
		bits, more := random.Uint64(), random.Uint64()
		b := s.branches[from].draw(uint32(more))
		draws[i] = draw{
			branch: b, inflow: s.inflows[b].draw(uint32(bits)), price: s.prices[b].draw(uint32(bits >> 32)),
			split: float32(more>>40) / (1 << 24),
		}
	}
}

// situation is where a draw leads from a start storage.
func (b *branch) situation(start int32, d *draw) int32 {
	a := &b.arrivals[int(start)*len(b.inflows)+int(d.inflow)]
	s, high := a.low, a.high
	if float64(d.split) < a.upShare {
		s = high
	}
	return s
}

// newStream scrambles the seed and the block's number, as neighbouring PCG states start out alike.
func newStream(seed uint64, block int) *rand.PCG {
	var key [32]byte
	for i := range 8 {
		key[i], key[8+i] = byte(seed>>(8*i)), byte(block>>(8*i))
	}
	scrambler := rand.NewChaCha8(key)
	return rand.NewPCG(scrambler.Uint64(), scrambler.Uint64())
}
