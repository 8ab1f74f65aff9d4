package sim

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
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

func atomTable(atoms []law.Atom) aliasTable {
	return newAliasTable(vec.Map(atoms, func(a law.Atom) float64 { return a.Probability }))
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
