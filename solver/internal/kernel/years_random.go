package kernel

import "math/bits"

// Random gives the numbers of math/rand/v2's PCG from the same seed: one or two in a row to each year.
// It runs as several lanes, which each jump over the numbers of the others.
type Random struct {
	// The lanes' states, in two groups: for the first and the second numbers of the same years, or else for
	// the only numbers of some years and of the next.
	high, low [2 * groupLanes]uint64
	// The jump is state·factor + term.
	factor, term uint128
	// The places in a Numbers from the first group to the second, and from one round to the next.
	apart, stride int
}

const groupLanes = 16

// Numbers holds the low halves of the years' first numbers, then their high halves, and then the same of their second.
type Numbers [4 * Batch]uint32

// Part returns one of those four.
func (n *Numbers) Part(part int) *[Batch]uint32 { return (*[Batch]uint32)(n[part*Batch:]) }

type uint128 struct{ high, low uint64 }

func (a uint128) timesPlus(factor, term uint128) uint128 {
	high, low := bits.Mul64(a.low, factor.low)
	high += a.low*factor.high + a.high*factor.low
	low, carry := bits.Add64(low, term.low, 0)
	high, _ = bits.Add64(high, term.high, carry)
	return uint128{high, low}
}

// pcgMixer scrambles a state into a number.
const pcgMixer = 0xda942042e4dd58b5

// Seed starts a stream, which gives each year two numbers if twice is set.
func (r *Random) Seed(seed1, seed2 uint64, twice bool) {
	factor, term := uint128{2549297995355413924, 4865540595714422341}, uint128{6364136223846793005, 1442695040888963407}
	*r = Random{factor: uint128{low: 1}, apart: groupLanes, stride: 2 * groupLanes}
	if twice {
		r.apart, r.stride = 2*Batch, groupLanes
	}
	state := uint128{seed1, seed2}
	for n := range r.low {
		lane := n
		if twice {
			lane = n%2*groupLanes + n/2
		}
		state, r.factor, r.term = state.timesPlus(factor, term), r.factor.timesPlus(factor, uint128{}), r.term.timesPlus(factor, term)
		r.high[lane], r.low[lane] = state.high, state.low
	}
}

// Fill gives the next batch of years their numbers.
func (r *Random) Fill(numbers *Numbers) { fillRandom(r, numbers) }

func fillRandomPortable(r *Random, numbers *Numbers) {
	for lane := range r.low {
		state, first := uint128{r.high[lane], r.low[lane]}, lane/groupLanes*r.apart+lane%groupLanes
		for i := first; i < first+Batch; i += r.stride {
			mixed := (state.high ^ state.high>>32) * pcgMixer
			number := (mixed ^ mixed>>48) * (state.low | 1)
			numbers[i], numbers[i+Batch] = uint32(number), uint32(number>>32)
			state = state.timesPlus(r.factor, r.term)
		}
		r.high[lane], r.low[lane] = state.high, state.low
	}
}
