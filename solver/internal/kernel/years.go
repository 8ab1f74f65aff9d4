package kernel

import "math"

// Batch is the number of years that the simulation's kernels take at a time.
const Batch = 256

// yearVersions are those kernels for one kind of processor.
type yearVersions struct {
	name       string
	fillRandom func(r *Random, numbers *Numbers)
	drawAlias  func(l *Laws, outcomes, laws, random *[Batch]uint32)
	countDown  func(c *Countdown, needs *[Batch]int32, gains *[Batch]float64)
}

// offeredForYears lists the versions that this processor can run, and the last is in use.
var (
	forYears        = yearVersions{"portable", fillRandomPortable, drawAliasPortable, countDownPortable}
	offeredForYears = []yearVersions{forYears}
)

// Countdown says how needs are counted: in whole Steps, with some Slack for rounding error, and from Least to Most.
type Countdown struct{ Step, Slack, Least, Most float64 }

// Take lowers each need by its gain, rounded down.
func (c *Countdown) Take(needs *[Batch]int32, gains *[Batch]float64) {
	forYears.countDown(c, needs, gains)
}

// Steps is by how much one gain lowers a need.
func (c *Countdown) Steps(gain float64) int { return int(math.Floor(gain/c.Step + c.Slack)) }

func countDownPortable(c *Countdown, needs *[Batch]int32, gains *[Batch]float64) {
	step, slack, least, most := c.Step, c.Slack, int64(c.Least), int64(c.Most)
	for i, gain := range gains {
		needs[i] = int32(max(least, min(int64(needs[i])-int64(math.Floor(gain/step+slack)), most)))
	}
}
