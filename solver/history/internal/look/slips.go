// Package look finds what a hydrologist would see on a record's chart: stretches in another unit,
// a storage or a level in place of a flow, and hours that are never there.
package look

import (
	"cmp"
	"math"
	"slices"
)

// Slip is a stretch of values, from From to To inclusive, that is Factor times its neighbours.
type Slip struct {
	From, To int
	Factor   float64
}

const (
	// A slip of 100 shows as less where the river happens to move the other way.
	leastFactor = 40
	sharpJump   = 200
	leastJump   = 15
	// beyondNature is more than any month on the driest rivers that were tried.
	beyondNature = 400
	mostSlips    = 100
)

// point is a positive value's logarithm, less its season.
type point struct {
	index int
	log   float64
	// afterZero is set where the river was dry just before, so that any rise is natural.
	afterZero bool
}

// Slips finds the stretches that jump about a hundred times or more off their neighbours. Values
// follow one another evenly, with NaN in gaps; perYear is their number in a year, or 0 for days,
// whose seasons do not matter. A stretch has at least shortest values.
func Slips(values []float64, perYear, shortest int) []Slip {
	// The sharpest jumps come first, as the river's own would cut a long stretch into pieces.
	all := slipsAt(values, perYear, shortest, sharpJump)
	for _, s := range slipsAt(values, perYear, shortest, leastJump) {
		if i := slices.IndexFunc(all, func(other Slip) bool { return other.From <= s.To && s.From <= other.To }); i < 0 {
			all = append(all, s)
		} else if all[i].From == 0 || all[i].To == len(values)-1 {
			all[i] = s // its other edge was a milder one
		}
	}
	slices.SortFunc(all, func(a, b Slip) int { return a.From - b.From })
	return all
}

func slipsAt(values []float64, perYear, shortest int, jump float64) []Slip {
	var points []point
	zeros, afterZero := 0, false
	for i, v := range values {
		if v > 0 {
			points, afterZero = append(points, point{i, math.Log(v), afterZero}), false
		} else if v <= 0 {
			zeros, afterZero = zeros+1, true
		}
	}
	if len(points) < 3 {
		return nil
	}
	raw := slices.Clone(points)
	removeSeasons(points, perYear)
	cuts := jumps(points, jump)
	usual := median(points)
	var slips []Slip
	var stretches [][]point
	var sound []point
	for k := range len(cuts) - 1 {
		from, to := cuts[k], cuts[k+1]
		shift, ok := offNeighbours(points, cuts, k, usual)
		if !ok || to-from < shortest {
			sound = append(sound, points[from:to]...)
			continue
		}
		// Where a river runs dry, anything less than a flood beyond all others is its nature.
		if 50*zeros > len(points) && (shift < 0 || shareNear(raw, from, to, 30) > 0) {
			continue
		}
		if (from == 0 || to == len(points)) && shareNear(points, from, to, 3) > 0.05 {
			continue
		}
		slips, stretches = append(slips, Slip{points[from].index, points[to-1].index, math.Exp(shift)}), append(stretches, points[from:to])
		if len(slips) > mostSlips {
			break
		}
	}
	for i := len(slips) - 1; i >= 0; i-- {
		if slips[i].isNatural(stretches[i], sound, perYear, zeros > 0) {
			slips = slices.Delete(slips, i, i+1)
		}
	}
	year := cmp.Or(perYear, 365)
	if years := len(values) / year; len(slips) > 3 && 5*len(slips) > years || 2*len(slips) >= years && seasonal(slips, year) {
		return thousandfold(slips)
	}
	return slips
}

// isNatural allows for the months of a flashy river, and for the dips of an inflow that was worked
// out as a small difference. Both reach values that the rest of the record also comes near.
func (s Slip) isNatural(stretch, sound []point, perYear int, touchesZero bool) bool {
	const fourWeeks = 28
	familiar := 4*countNear(sound, median(stretch), 3) >= len(stretch)
	if perYear == 0 {
		return s.Factor < 1 && len(stretch) < fourWeeks && (touchesZero || familiar)
	}
	dip := touchesZero && s.Factor < 1 && 12*len(stretch) <= 2*perYear
	return math.Abs(math.Log(s.Factor)) < math.Log(beyondNature) && (dip || familiar)
}

// seasonal reports whether several stretches all come at the same time of year.
func seasonal(slips []Slip, perYear int) bool {
	return len(slips) > 1 && !slices.ContainsFunc(slips[1:], func(s Slip) bool {
		apart := (s.From - slips[0].From) % perYear
		return min(apart, perYear-apart) > perYear/6 || s.From-slips[0].From < perYear/2
	})
}

// thousandfold keeps many slips only if they are all a thousandfold, as a changing unit makes them.
// A flashy river's jumps are of every size.
func thousandfold(slips []Slip) []Slip {
	if slices.ContainsFunc(slips, func(s Slip) bool { return math.Abs(math.Abs(math.Log10(s.Factor))-3) > 0.3 }) || len(slips) < 4 {
		return nil
	}
	return slips
}

// removeSeasons takes out the usual change from each period to the next. Changes, unlike the
// values themselves, are not swayed by a long stretch in another unit.
func removeSeasons(points []point, perYear int) {
	const fewestYears = 3
	changes := make([][]point, perYear)
	for i := 1; i < len(points) && perYear > 0; i++ {
		if p := points[i]; p.index == points[i-1].index+1 {
			changes[p.index%perYear] = append(changes[p.index%perYear], point{log: p.log - points[i-1].log})
		}
	}
	if perYear == 0 || slices.ContainsFunc(changes, func(c []point) bool { return len(c) < fewestYears }) {
		return
	}
	season, sum := make([]float64, perYear), 0.0
	for slot, c := range changes {
		sum += median(c)
		season[slot] = sum
	}
	for i, p := range points {
		slot := p.index % perYear
		points[i].log -= season[slot] - sum*float64(slot+1)/float64(perYear)
	}
}

// jumps returns 0, the points that leap far more than the record's do as a rule, and the end.
func jumps(points []point, jump float64) []int {
	sizes := make([]float64, len(points)-1)
	for i := range sizes {
		sizes[i] = math.Abs(points[i+1].log - points[i].log)
	}
	least := math.Log(jump)
	if sorted := slices.Sorted(slices.Values(sizes)); len(sizes) >= 20 {
		least = max(least, 3*sorted[len(sorted)*4/5])
	}
	cuts := []int{0}
	for i, size := range sizes {
		if size >= least && !points[i+1].afterZero {
			cuts = append(cuts, i+1)
		}
	}
	return append(cuts, len(points))
}

// offNeighbours measures the k-th stretch against those on either side. Of two stretches that
// differ, the one at fault is farther from the usual.
func offNeighbours(points []point, cuts []int, k int, usual float64) (shift float64, ok bool) {
	const near = 3
	from, to := cuts[k], cuts[k+1]
	own := median(points[from:to])
	var shifts []float64
	side := func(inside, outside, neighbour []point) bool {
		shifts = append(shifts, median(inside)-median(outside))
		other := median(neighbour)
		return math.Abs(own-usual) > math.Abs(other-usual) && math.Abs(own-other) >= math.Log(leastJump)
	}
	if k > 0 && !side(points[from:min(from+near, to)], points[max(from-near, cuts[k-1]):from], points[cuts[k-1]:from]) ||
		to < len(points) && !side(points[max(to-near, from):to], points[to:min(to+near, cuts[k+2])], points[to:cuts[k+2]]) || len(shifts) == 0 {
		return 0, false
	}
	a, b := shifts[0], shifts[len(shifts)-1]
	// With a single edge, the whole of both sides must bear it out.
	if shift = (a + b) / 2; len(shifts) == 1 {
		shift = own - median(slices.Concat(points[:from], points[to:]))
		b = shift
	}
	return shift, a*b > 0 && math.Abs(shift) >= math.Log(leastFactor)
}

// shareNear is the share of the other points that come within a factor of a stretch's median.
func shareNear(points []point, from, to int, factor float64) float64 {
	own := median(points[from:to])
	return float64(countNear(points[:from], own, factor)+countNear(points[to:], own, factor)) / float64(len(points)-(to-from))
}

func countNear(points []point, log, factor float64) (count int) {
	reach := math.Log(factor)
	for _, p := range points {
		if math.Abs(p.log-log) < reach {
			count++
		}
	}
	return count
}

func median(points []point) float64 {
	logs := make([]float64, len(points))
	for i, p := range points {
		logs[i] = p.log
	}
	slices.Sort(logs)
	return logs[(len(logs)-1)/2]
}
