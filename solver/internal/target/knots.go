package target

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Where the yield depends on head, each start storage has situations of its own, which differ from its
// neighbours' only by a little energy. An interpolated policy solves some of them, the knots, and reads
// the others between two. Its evaluation still follows each situation's own moves, so it stays exact.

// knots returns, for each of a branch's situations, the two knots of its kin that stand in for it. Their moves
// earn about tolerance more or less at most. A knot stands for itself.
func knots[Kin comparable](b *mdp.Branch, kin func(situation int) Kin, tolerance float64) []mdp.Arrival {
	price := 0.0
	for _, p := range b.Prices {
		price += float64(p.Probability * p.Value * p.Value)
	}
	price = math.Sqrt(price)
	// distance is infinite unless the same outflows lead to the same storages.
	distance := func(from, to int32) (most float64) {
		a, z := b.Situations[from].Moves, b.Situations[to].Moves
		if len(a) != len(z) || b.Wasteful[from] != b.Wasteful[to] || b.Situations[from].Shortage != b.Situations[to].Shortage {
			return math.Inf(1)
		}
		for k := range a {
			if a[k].Next != z[k].Next || a[k].Spill != z[k].Spill {
				return math.Inf(1)
			}
			if gap := float64(price*math.Abs(a[k].Sold-z[k].Sold)) + math.Abs(a[k].Cost-z[k].Cost); gap > most {
				most = gap
			}
		}
		return most
	}
	// A run holds situations of one kin from a knot on, by rising start, with their distances from it.
	standIns, runs, distances := make([]mdp.Arrival, len(b.Situations)), map[Kin][]int32{}, make([]float64, len(b.Situations))
	end := func(run []int32) []int32 {
		last := run[len(run)-1]
		for _, s := range run[1:max(1, len(run)-1)] {
			standIns[s] = mdp.Arrival{Low: run[0], High: last, UpShare: min(1, distances[s]/max(distances[last], math.SmallestNonzeroFloat64))}
		}
		return append(run[:0], last)
	}
	for index := range b.Situations {
		s, run := int32(index), runs[kin(index)]
		standIns[s] = mdp.Arrival{Low: s, High: s}
		for len(run) > 0 {
			if distances[s] = distance(run[0], s); distances[s] <= tolerance {
				break
			}
			if len(run) == 1 {
				run = run[:0]
			} else {
				run = end(run)
			}
		}
		runs[kin(index)] = append(run, s)
	}
	for _, run := range runs {
		end(run)
	}
	return standIns
}

// stageKnots returns the knots of each branch.
func stageKnots(ctx context.Context, st *mdp.Stage, tolerance float64) ([][]mdp.Arrival, error) {
	all := make([][]mdp.Arrival, len(st.Branches))
	return all, parallel.For(ctx, parallel.Cores(), len(all), func(_, i int) {
		if b := &st.Branches[i]; b.Cascade != nil {
			all[i] = rootKnots(b, tolerance)
		} else {
			all[i] = knots(b, func(s int) float64 { return b.Situations[s].Water }, tolerance)
		}
	})
}

// rootKnots are those of a valley's first turn, by root. The knots of a case stand in for it with any pools below.
func rootKnots(b *mdp.Branch, tolerance float64) (byRoot []mdp.Arrival) {
	u := &b.Cascade.Turns[0]
	first := mdp.Branch{Part: b.Part, Situations: vec.Map(u.Cases, func(c mdp.Case) *mdp.Situation { return c.Situation }), Wasteful: make([]int, len(u.Cases))}
	pools := int32(u.Size() / len(u.Cases))
	for _, knot := range knots(&first, func(s int) mdp.Kin { return u.Cases[s].Kin() }, tolerance) {
		for i := range pools {
			byRoot = append(byRoot, mdp.Arrival{Low: knot.Low*pools + i, High: knot.High*pools + i, UpShare: knot.UpShare})
		}
	}
	return byRoot
}

func nearest(knot mdp.Arrival) int32 {
	if knot.UpShare > 0.5 {
		return knot.High
	}
	return knot.Low
}

// decideAsKnots gives each situation of a stage the decisions of its nearest knot.
func decideAsKnots(st *mdp.Stage, byBranch [][]mdp.Arrival, all []Decisions) {
	for i, knots := range byBranch {
		b := &st.Branches[i]
		decisions := all[b.FirstSituation:]
		for s, knot := range knots {
			decisions[s] = decisions[nearest(knot)]
			decisions[s].moves = b.Situations[s].Moves[decisions[s].FirstMove:]
		}
	}
}
