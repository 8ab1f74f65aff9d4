package law

import (
	"math"
	"slices"
)

// Source says where a stage's inflow comes from once the river is moved round the year: from stage
// First, but for a Share that comes from Second, the stage after it.
type Source struct {
	First, Second int
	Share         float64
}

// StageDays is the length of each of a year's stages, for a shift. A month and a week are whole
// days, so that the numbers that people give for them move whole stages.
func StageDays(stages int) float64 {
	switch stages {
	case 12:
		return 30
	case 52:
		return 7
	}
	return 365 / float64(stages)
}

// Shifted returns the source of stage t when the river comes so many days later.
func Shifted(t, stages int, days float64) Source {
	back := -days / StageDays(stages)
	if whole := math.Round(back); math.Abs(back-whole) < 1e-9 {
		back = whole
	}
	whole := math.Floor(back)
	first := ((t+int(whole))%stages + stages) % stages
	return Source{first, (first + 1) % stages, back - whole}
}

// Mix weighs a quantity of the first stage and the same of the second.
func (s Source) Mix(first, second float64) float64 { return first + s.Share*(second-first) }

// Blend mixes the two stages' laws rank by rank. A mean of independent draws would smooth droughts away.
// The sites' inflows go with the main one's rank.
func (s Source) Blend(first, second Draws) (blend Draws) {
	if s.Share == 0 {
		return slices.Clone(first)
	}
	ByRank(first.Main(), second.Main(), func(i, j int, probability float64) {
		mixed := Draw{Atom{s.Mix(first[i].Value, second[j].Value), probability}, slices.Clone(first[i].Sites)}
		for site, inflow := range mixed.Sites {
			mixed.Sites[site] = s.Mix(inflow, second[j].Sites[site])
		}
		blend = append(blend, mixed)
	})
	return Joined(blend)
}

// ByRank pairs the atoms of two ascending laws that hold the same ranks, with the probability that they share.
func ByRank(a, b []Atom, visit func(i, j int, probability float64)) {
	const rounding = 1e-14
	leftA, leftB := a[0].Probability, b[0].Probability
	for i, j := 0, 0; ; {
		shared := min(leftA, leftB)
		visit(i, j, shared)
		if leftA -= shared; leftA <= rounding {
			if i++; i == len(a) {
				return
			}
			leftA = a[i].Probability
		}
		if leftB -= shared; leftB <= rounding {
			if j++; j == len(b) {
				return
			}
			leftB = b[j].Probability
		}
	}
}
