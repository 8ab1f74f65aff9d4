package solver

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
)

// A block of years is the unit of work, with a random stream for each stage, so results do not depend
// on the number of cores. It is long so that a stage's tables are used often while in cache, and
// taken in batches that fit the first-level cache. The first block is short, as it runs alone.
const (
	firstBlockYears = 2048
	blockYears      = 1 << 15
	batchYears      = 256
)

func blockCount(years int) int { return 1 + (years-firstBlockYears+blockYears-1)/blockYears }

// blockSize is the number of years in a block, of the given number in all.
func blockSize(block, years int) int {
	if block == 0 {
		return min(years, firstBlockYears)
	}
	return min(blockYears, years-firstBlockYears-(block-1)*blockYears)
}

// aliasTable draws from a finite law in constant time (Walker's method).
type aliasTable []struct {
	// A slot keeps its own index when the draw's remainder is below keep, and gives other otherwise.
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
	return slot.other + (index-slot.other)*below(uint32(spread), slot.keep)
}

// sampler draws the outcomes of one stage, and holds its tables in the order that years read them.
// Situations are numbered through all the branches.
type sampler struct {
	*stage
	// byRegime draws the branch, given the regime before.
	byRegime []aliasTable
	laws     []branchLaw
	// plain is set when there is one branch and no split, so that one random number is enough.
	plain bool
	// forks[draw.fork + start] leads to a situation.
	forks []fork
	// By situation: its moves, and its first row.
	moves [][]move
	rows  []int32
}

type branchLaw struct {
	inflows, prices aliasTable
	firstFork       int32
}

// fork is an arrival: to[1] if the draw's split is below up, and otherwise to[0].
type fork struct {
	to [2]int32
	up uint32
}

func newSampler(st *stage) sampler {
	s := sampler{stage: st, plain: len(st.branches) == 1}
	for _, row := range st.transition {
		probabilities := make([]float64, len(st.branches))
		for i, b := range st.branches {
			probabilities[i] = row[b.regime] * b.weight
		}
		s.byRegime = append(s.byRegime, newAliasTable(probabilities))
	}
	for _, b := range st.branches {
		s.laws = append(s.laws, branchLaw{atomTable(b.inflows), atomTable(b.prices), int32(len(s.forks))})
		first := int32(b.firstSituation)
		for inflow := range b.inflows {
			for x := range st.starts {
				a := b.arrivalsFrom(x)[inflow]
				s.forks = append(s.forks, fork{[2]int32{first + a.low, first + a.high}, uint32(a.upShare * (1 << 32))})
				s.plain = s.plain && a.upShare == 0
			}
		}
		for i, situation := range b.situations {
			s.moves, s.rows = append(s.moves, situation.moves), append(s.rows, int32(b.firstRow+i*len(b.prices)))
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
	price                    float64
	branch, fork, priceIndex int32
	split                    uint32
	regimeBefore             int32
}

// next draws for a batch of years, and moves their regimes on from the stage before.
func (s *sampler) next(draws []draw, regimes []int32, random *rand.PCG) {
	starts := int32(len(s.starts))
	if s.plain {
		law, prices := s.laws[0], s.branches[0].prices
		for i := range draws {
			bits := random.Uint64()
			c := law.prices.draw(uint32(bits >> 32))
			draws[i] = draw{price: prices[c].value, fork: law.inflows.draw(uint32(bits)) * starts, priceIndex: c}
		}
		return
	}
	for i := range draws {
		bits, more, before := random.Uint64(), random.Uint64(), regimes[i]
		index := s.byRegime[before].draw(uint32(more))
		b, law := &s.branches[index], &s.laws[index]
		c := law.prices.draw(uint32(bits >> 32))
		draws[i] = draw{
			price: b.prices[c].value, branch: index, fork: law.firstFork + law.inflows.draw(uint32(bits))*starts, priceIndex: c,
			split: uint32(more >> 32), regimeBefore: before,
		}
		regimes[i] = int32(b.regime)
	}
}

func (s *sampler) inflow(d draw) float64 {
	return s.branches[d.branch].inflows[int(d.fork-s.laws[d.branch].firstFork)/len(s.starts)].value
}

// below is 1 if a < b, and otherwise 0. Draws are unpredictable, so a branch would be slow.
func below(a, b uint32) int32 { return int32((uint64(a) - uint64(b)) >> 63) }

// newStream scrambles the seed, the block and the stage, as neighbouring PCG states start out alike.
func newStream(seed uint64, block, stage int) *rand.PCG {
	var key [32]byte
	for i, word := range []uint64{seed, uint64(block), uint64(stage)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	scrambler := rand.NewChaCha8(key)
	return rand.NewPCG(scrambler.Uint64(), scrambler.Uint64())
}
