package dual

import (
	"cmp"
	"slices"
)

// Frontier returns policies from the free to the safest, each of which earns the most at its one
// probability. It takes at most Limit solves, always in the widest gap, and ignores Asked.
func (s Search[Policy]) Frontier() ([]Solved[Policy], error) {
	type point struct {
		Solved[Policy]
		probability float64
		// straight is set once no policy lies above the line to the next point.
		straight bool
	}
	solve := func(price float64) (point, error) {
		solved, err := s.Solve([]float64{price})
		if err != nil {
			return point{}, err
		}
		return point{Solved: solved, probability: solved.Probabilities[0]}, nil
	}
	var points []point
	for _, multiple := range []float64{TiePrice, overridingPrice} {
		p, err := solve(multiple * s.Scale)
		if err != nil {
			return nil, err
		}
		points = append(points, p)
	}
	sides := func(a, b *point) (rise, fall float64) { return b.probability - a.probability, a.Net - b.Net }
	allRise, allFall := sides(&points[0], &points[1])
	if allRise <= Slack || allFall <= 0 {
		return []Solved[Policy]{points[1].Solved}, nil
	}
	for solved := 2; solved < s.Limit; solved++ {
		s.Progress(solved, s.Limit)
		widest, length := -1, 0.0
		for i := range len(points) - 1 {
			rise, fall := sides(&points[i], &points[i+1])
			if l := rise/allRise + fall/allFall; !points[i].straight && l > length {
				widest, length = i, l
			}
		}
		if widest < 0 {
			break
		}
		left, right := &points[widest], &points[widest+1]
		rise, fall := sides(left, right)
		p, err := solve(fall / rise)
		if err != nil {
			return nil, err
		}
		if left.straight = p.probability <= left.probability+Slack || p.probability >= right.probability-Slack; !left.straight {
			points = append(points, p)
			slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.probability, b.probability) })
		}
	}
	frontier := make([]Solved[Policy], len(points))
	for i, p := range points {
		frontier[i] = p.Solved
	}
	return frontier, nil
}
