package sim

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
)

// A block of years has a random stream for each stage, so results do not depend on the number of cores.
// Its sizes are therefore part of every result. The first block is short, as it runs alone. A worker
// takes a few blocks through a stage together, so that the stage's tables are used often while in
// cache, in batches that fit the first-level cache.
const (
	firstBlockYears = 2048
	blockYears      = 1 << 15
	blocksTogether  = 4
	batchYears      = kernel.Batch
)

func blockCount(years int) int { return 1 + (years-firstBlockYears+blockYears-1)/blockYears }

func batchCount(years int) int { return (years + batchYears - 1) / batchYears }

// blockStart is the number of years before a block.
func blockStart(block int) int {
	if block == 0 {
		return 0
	}
	return firstBlockYears + (block-1)*blockYears
}

// blockSize is the number of years in a block, of the given number in all.
func blockSize(block, years int) int {
	if block == 0 {
		return min(years, firstBlockYears)
	}
	return min(blockYears, years-blockStart(block))
}

// below is 1 if a < b, and otherwise 0. Draws are unpredictable, so a branch would be slow.
func below(a, b uint32) uint64 { return (uint64(a) - uint64(b)) >> 63 }

// seedStream scrambles the seed, the block and the stage, as neighbouring PCG states start out alike.
func seedStream(random *kernel.Random, seed uint64, block, stage int, twice bool) {
	var key [32]byte
	for i, word := range []uint64{seed, uint64(block), uint64(stage)} {
		binary.LittleEndian.PutUint64(key[8*i:], word)
	}
	scrambler := rand.NewChaCha8(key)
	random.Seed(scrambler.Uint64(), scrambler.Uint64(), twice)
}
