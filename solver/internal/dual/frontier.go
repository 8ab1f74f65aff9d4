package dual

import (
	"cmp"
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

type frontierPoint[Policy any] struct {
	Solved[Policy]
	// straight is set once no policy lies above the line to the next point.
	straight bool
}

func (p *frontierPoint[Policy]) probability() float64 { return p.Probabilities[0] }

func (p *frontierPoint[Policy]) to(next *frontierPoint[Policy]) (rise, fall float64) {
	return next.probability() - p.probability(), p.Net - next.Net
}

// Frontier returns policies from the free to the safest, each of which earns the most at its one
// probability. It ignores Asked, and takes at most Limit solves: atOnce at a time, in the widest gaps.
func (s Search[Policy]) Frontier(ctx context.Context, atOnce int) ([]Solved[Policy], error) {
	solve := func(prices ...float64) ([]frontierPoint[Policy], error) {
		found := make([]frontierPoint[Policy], len(prices))
		err := parallel.Try(ctx, min(atOnce, parallel.Cores()), len(prices), func(_, i int) (err error) {
			found[i].Solved, err = s.Solve(prices[i : i+1])
			return err
		})
		return found, err
	}
	points, err := solve(TiePrice*s.Scale, OverridingPrice*s.Scale)
	if err != nil {
		return nil, err
	}
	allRise, allFall := points[0].to(&points[1])
	if allRise <= Slack || allFall <= 0 {
		return []Solved[Policy]{points[1].Solved}, nil
	}
	length := func(gap int) float64 {
		rise, fall := points[gap].to(&points[gap+1])
		return rise/allRise + fall/allFall
	}
	for solved := 2; solved < s.Limit; {
		s.Progress(solved, s.Limit)
		var gaps []int
		for i := range len(points) - 1 {
			if !points[i].straight && length(i) > 0 {
				gaps = append(gaps, i)
			}
		}
		slices.SortStableFunc(gaps, func(a, b int) int { return cmp.Compare(length(b), length(a)) })
		if gaps = gaps[:min(len(gaps), atOnce, s.Limit-solved)]; len(gaps) == 0 {
			break
		}
		prices := make([]float64, len(gaps))
		for i, gap := range gaps {
			rise, fall := points[gap].to(&points[gap+1])
			prices[i] = fall / rise
		}
		found, err := solve(prices...)
		if err != nil {
			return nil, err
		}
		for i, gap := range gaps {
			p := found[i].probability()
			if points[gap].straight = p <= points[gap].probability()+Slack || p >= points[gap+1].probability()-Slack; !points[gap].straight {
				points = append(points, found[i])
			}
		}
		slices.SortFunc(points, func(a, b frontierPoint[Policy]) int { return cmp.Compare(a.probability(), b.probability()) })
		solved += len(gaps)
	}
	frontier := make([]Solved[Policy], len(points))
	for i, p := range points {
		frontier[i] = p.Solved
	}
	return frontier, nil
}
