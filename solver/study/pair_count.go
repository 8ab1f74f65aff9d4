package study

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// pairedYears give a share to a third of a point, in a few milliseconds.
const pairedYears = 100_000

// side is one policy of a pair.
type side struct {
	key        PolicyName
	simulation *Simulation
	years      solver.KeptYears
}

// parting gives each year one of some kinds.
type parting struct {
	kinds  []KindOfYear
	kindOf []uint8
}

func (r *run) pairUp(ctx context.Context, samples []*solver.Sample) error {
	var sides []side
	var pairs [][2]side
	for i, p := range r.policies {
		second := side{p.key, p.in(r.report).Simulation, samples[i].Kept}
		for _, first := range sides {
			pairs = append(pairs, [2]side{first, second})
		}
		sides = append(sides, second)
	}
	if len(pairs) == 0 {
		return nil
	}
	names, values, partings := []string{"inflow", "price"}, [][]float64{samples[0].Kept.Inflow, samples[0].Kept.Price}, make([]parting, 2)
	if err := parallel.For(ctx, parallel.Cores(), len(partings), func(_, i int) { partings[i] = inThirds(names[i], values[i]) }); err != nil {
		return err
	}
	r.report.Pairs = make([]Pair, len(pairs))
	return parallel.For(ctx, parallel.Cores(), len(pairs), func(_, i int) { r.report.Pairs[i] = r.report.newPair(pairs[i][0], pairs[i][1], partings) })
}

// inThirds parts years as nearly into thirds as it can while equal values stay together.
func inThirds(by string, values []float64) parting {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	n := len(sorted)
	noise := 1e-9 * max(-sorted[0], sorted[n-1]) // of adding the same stages in another order
	// Each cut is the place of the first value above it.
	var cuts [2]int
	for i := 1; i < n; i++ {
		if sorted[i]-sorted[i-1] <= noise {
			continue
		}
		for k, cut := range cuts {
			if aim := float64((k+1)*n) / 3; cut == 0 || math.Abs(float64(i)-aim) < math.Abs(float64(cut)-aim) {
				cuts[k] = i
			}
		}
	}
	if cuts[0] == 0 {
		return parting{}
	}
	p, ends := parting{kindOf: make([]uint8, n)}, []int{0, cuts[0], cuts[1], n}
	for k, kind := range []string{"low", "middle", "high"} {
		p.kinds = append(p.kinds, KindOfYear{By: by, Kind: kind, From: significant(sorted[ends[k]]), To: significant(sorted[ends[k+1]-1])})
	}
	for i, value := range values {
		p.kindOf[i] = oneIf(value >= sorted[cuts[0]]) + oneIf(value >= sorted[cuts[1]])
	}
	return p
}

func byWhoHeld(first, second []bool) parting {
	p := parting{kindOf: make([]uint8, len(first))}
	for _, kind := range []string{"both", "first", "second", "neither"} {
		p.kinds = append(p.kinds, KindOfYear{By: "held", Kind: kind})
	}
	for i := range first {
		p.kindOf[i] = 2*oneIf(!first[i]) + oneIf(!second[i])
	}
	return p
}

// oneIf compiles to no branch, which random years would make slow.
func oneIf(condition bool) uint8 {
	if condition {
		return 1
	}
	return 0
}

// score counts some years of a pair.
type score struct {
	years, firstAhead, secondAhead int
	sum, sumOfSizes                float64
}

func (s *score) add(difference float64) {
	s.years++
	s.firstAhead += int(oneIf(difference > 0))
	s.secondAhead += int(oneIf(difference < 0))
	s.sum += difference
	s.sumOfSizes += math.Abs(difference)
}

func (s score) contest() Contest {
	n := float64(s.years)
	return Contest{significant(float64(s.firstAhead) / n), significant(float64(s.secondAhead) / n), significant(s.sum / n)}
}

func (r *Report) newPair(first, second side, partings []parting) Pair {
	differences := make([]float64, len(first.years.Gain))
	noise := 1e-9 * max(math.Abs(first.simulation.MeanGain), math.Abs(second.simulation.MeanGain), first.simulation.SDGain, second.simulation.SDGain)
	var all score
	for i, gain := range first.years.Gain {
		if difference := gain - second.years.Gain[i]; math.Abs(difference) > noise {
			differences[i] = difference
		}
		all.add(differences[i])
	}
	p := Pair{
		First: first.key, Second: second.key, Years: all.years, Contest: all.contest(), Differences: differenceHistogram(differences),
		FirstLead:  significant((all.sumOfSizes + all.sum) / 2 / float64(max(all.firstAhead, 1))),
		SecondLead: significant((all.sumOfSizes - all.sum) / 2 / float64(max(all.secondAhead, 1))),
	}
	for _, parts := range append(slices.Clip(partings), byWhoHeld(first.years.Held, second.years.Held)) {
		p.Kinds = append(p.Kinds, parts.contests(differences)...)
	}
	p.JointError, p.TailError = r.samplingErrors(first.simulation, second.simulation)
	return p
}

// contests lists the kinds that have years, unless one has them all.
func (p parting) contests(differences []float64) []KindOfYear {
	scores := make([]score, len(p.kinds))
	for i, kind := range p.kindOf {
		scores[kind].add(differences[i])
	}
	var kinds []KindOfYear
	for i, kind := range p.kinds {
		if s := scores[i]; s.years > 0 && s.years < len(differences) {
			kind.Share, kind.Contest = significant(float64(s.years)/float64(len(differences))), s.contest()
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// samplingErrors takes the two samples for independent, which overstates the error of policies that move together.
func (r *Report) samplingErrors(a, b *Simulation) (joint, tail float64) {
	years, worst := float64(a.Years), 0.05
	if r.Cautious != nil {
		worst = r.Cautious.Tail
	}
	variance := func(share float64) float64 {
		share = (share*years + 2) / (years + 4) // a few years that all went one way prove little
		return share * (1 - share) / (years + 4)
	}
	return significant(math.Sqrt(variance(a.JointProbability) + variance(b.JointProbability))), significant(math.Hypot(a.SDGain, b.SDGain) / math.Sqrt(worst*years))
}

// differenceHistogram counts a difference on an edge in the bin further from 0, so that the reversed pair's is its mirror.
func differenceHistogram(differences []float64) Histogram {
	const enough, tail = 2000, 200
	var sample []float64
	for _, difference := range differences {
		if difference != 0 {
			if sample = append(sample, difference); len(sample) == enough {
				break
			}
		}
	}
	if len(sample) == 0 {
		return Histogram{Width: 1, Shares: []float64{}}
	}
	slices.Sort(sample)
	last := len(sample) - 1
	// A few years that go very differently must not squeeze the rest.
	reach := 3 * max(sample[last-last/10]-sample[last/10], math.Abs(sample[last/2]))
	low, high := min(max(sample[last/tail], sample[last/10]-reach), 0), max(min(sample[last-last/tail], sample[last-last/10]+reach), 0)
	width := roundWidth((high - low) / min(60, 6+2*math.Sqrt(float64(len(sample)))))
	// steps counts the bins from 0 to that of a size, which an error of rounding must not move over an edge.
	steps := func(size float64) int { return int(min(size/width*(1+1e-9), 1e6)) + 1 }
	left, right := steps(-low), steps(high)
	counts := make([]int, left+right+2) // with what lies outside
	for _, difference := range differences {
		if difference > 0 {
			counts[left+min(steps(difference), right+1)]++
		} else if difference < 0 {
			counts[left+1-min(steps(-difference), left+1)]++
		}
	}
	shares := make([]float64, len(counts))
	for i, count := range counts {
		shares[i] = significant(float64(count) / float64(len(differences)))
	}
	return Histogram{Start: -float64(left) * width, Width: width, Below: shares[0], Shares: shares[1 : len(shares)-1], Above: shares[len(shares)-1]}
}
