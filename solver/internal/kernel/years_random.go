package kernel

import "math/bits"

// Random gives the numbers of math/rand/v2's PCG from the same seed: one or two in a row to each year.
// Vector code runs it as several lanes, which each jump over the numbers of the others.
type Random struct {
	// The lanes' states, in two groups: for the first and the second numbers of the same years, or else for
	// the only numbers of some years and of the next.
	high, low [2 * groupLanes]uint64
	// The jump is state·factor + term.
	factor, term uint128
	// The places in a Numbers from the first group to the second, and from one round to the next.
	apart, stride int
	twice         bool
}

const groupLanes = 16

// Numbers holds the low halves of the years' first numbers, then their high halves, and then the same of their second.
type Numbers [4 * Batch]uint32

// Part returns one of those four.
func (n *Numbers) Part(part int) *[Batch]uint32 { return (*[Batch]uint32)(n[part*Batch:]) }

type uint128 struct{ high, low uint64 }

// The generator's constants: a step is state·factor + term, and the mixer scrambles a state into a number.
const (
	pcgFactorHigh, pcgFactorLow = 2549297995355413924, 4865540595714422341
	pcgTermHigh, pcgTermLow     = 6364136223846793005, 1442695040888963407
	pcgMixer                    = 0xda942042e4dd58b5
)

func (a uint128) scaled() uint128 {
	high, low := bits.Mul64(a.low, pcgFactorLow)
	return uint128{high + a.low*pcgFactorHigh + a.high*pcgFactorLow, low}
}

func (a uint128) next() uint128 {
	a = a.scaled()
	low, carry := bits.Add64(a.low, pcgTermLow, 0)
	high, _ := bits.Add64(a.high, pcgTermHigh, carry)
	return uint128{high, low}
}

func (a uint128) number() uint64 {
	mixed := (a.high ^ a.high>>32) * pcgMixer
	return (mixed ^ mixed>>48) * (a.low | 1)
}

// Seed starts a stream, which gives each year two numbers if twice is set.
func (r *Random) Seed(seed1, seed2 uint64, twice bool) {
	*r = Random{factor: uint128{low: 1}, apart: groupLanes, stride: 2 * groupLanes, twice: twice}
	if twice {
		r.apart, r.stride = 2*Batch, groupLanes
	}
	state := uint128{seed1, seed2}
	for n := range r.low {
		lane := n
		if twice {
			lane = n%2*groupLanes + n/2
		}
		state, r.factor, r.term = state.next(), r.factor.scaled(), r.term.next()
		r.high[lane], r.low[lane] = state.high, state.low
	}
}

// Fill gives the next batch of years their numbers.
func (r *Random) Fill(numbers *Numbers) { forYears.fillRandom(r, numbers) }

// fillRandomPortable needs only the first lane, which it takes through every number.
func fillRandomPortable(r *Random, numbers *Numbers) {
	state := uint128{r.high[0], r.low[0]}
	if _ = *numbers; !r.twice {
		for i := range Batch {
			number := state.number()
			numbers[i], numbers[i+Batch], state = uint32(number), uint32(number>>32), state.next()
		}
	} else {
		for i := range Batch {
			number := state.number()
			numbers[i], numbers[i+Batch], state = uint32(number), uint32(number>>32), state.next()
			number = state.number()
			numbers[i+2*Batch], numbers[i+3*Batch], state = uint32(number), uint32(number>>32), state.next()
		}
	}
	r.high[0], r.low[0] = state.high, state.low
}
