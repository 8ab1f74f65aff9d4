package target

import (
	"context"
	"math"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// Where the yield depends on head, each start storage has situations of its own, which differ from its
// neighbours' only by a little energy. An interpolated policy solves some of them, the knots, and reads
// the others between two. Its evaluation still follows each situation's own moves, so it stays exact.

// knots returns, for each of a branch's situations, the two knots that stand in for it. Their moves
// earn about tolerance more or less at most. A knot stands for itself.
func knots(b *mdp.Branch, tolerance float64) []mdp.Arrival {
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
	// A run holds situations of one water from a knot on, by rising start, with their distances from it.
	standIns, runs, distances := make([]mdp.Arrival, len(b.Situations)), map[float64][]int32{}, make([]float64, len(b.Situations))
	end := func(run []int32) []int32 {
		last := run[len(run)-1]
		for _, s := range run[1:max(1, len(run)-1)] {
			standIns[s] = mdp.Arrival{Low: run[0], High: last, UpShare: min(1, distances[s]/max(distances[last], math.SmallestNonzeroFloat64))}
		}
		return append(run[:0], last)
	}
	for index, situation := range b.Situations {
		s, run := int32(index), runs[situation.Water]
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
		runs[situation.Water] = append(run, s)
	}
	for _, run := range runs {
		end(run)
	}
	return standIns
}

// stageKnots returns the knots of each branch.
func stageKnots(ctx context.Context, st *mdp.Stage, tolerance float64) ([][]mdp.Arrival, error) {
	all := make([][]mdp.Arrival, len(st.Branches))
	return all, parallel.For(ctx, parallel.Cores(), len(all), func(_, i int) { all[i] = knots(&st.Branches[i], tolerance) })
}

// decideAsKnots gives each situation of a stage the decisions of its nearest knot.
func decideAsKnots(st *mdp.Stage, byBranch [][]mdp.Arrival, all []Decisions) {
	for i, knots := range byBranch {
		b := &st.Branches[i]
		decisions := all[b.FirstSituation:]
		for s, knot := range knots {
			nearest := knot.Low
			if knot.UpShare > 0.5 {
				nearest = knot.High
			}
			decisions[s] = decisions[nearest]
			decisions[s].moves = b.Situations[s].Moves[decisions[s].FirstMove:]
		}
	}
}
