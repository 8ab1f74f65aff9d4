package target

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// averager takes a stage's expectation over inflows and regimes, a row at a time.
type averager[T kernel.Float] struct {
	// workers share the situations and storages of one stage.
	workers   int
	tolerance T
	// merges is that of its terms.
	merges bool
	// knots, if set, holds by branch the situations that stand in for each.
	knots [][]mdp.Arrival
	// Working space.
	worth, byRegime []T
	used            []bool
	terms           []terms[T]
	planned         valueTable[T]
}

// terms is a weighted sum of rows, with a row to add it up in.
type terms[T kernel.Float] struct {
	offsets []int32
	weights []T
	row     []T
	// merges joins the terms of one row, as neighbouring inflows often share it. Passes that round do
	// not, as it would change the last bits of released figures.
	merges bool
}

func (t *terms[T]) reset(merges bool) {
	t.offsets, t.weights, t.merges = t.offsets[:0], t.weights[:0], merges
}

func (t *terms[T]) add(offset int, weight float64) {
	if weight <= 0 {
		return
	}
	const recent = 4 // the terms of one inflow
	for i := max(0, len(t.offsets)-recent); t.merges && i < len(t.offsets); i++ {
		if t.offsets[i] == int32(offset) {
			t.weights[i] += T(weight)
			return
		}
	}
	t.offsets, t.weights = append(t.offsets, int32(offset)), append(t.weights, T(weight))
}

// expect fills out with the value of each wanted start storage. worthOf must fill row with the
// value of a situation, averaged over prices.
func (v *averager[T]) expect(ctx context.Context, w *stageWindow, wanted []int, out *valueTable[T], worthOf func(worker, branch, situation int, row []T)) error {
	st, width := w.stage, w.width()
	starts := len(st.Starts)
	out.reshape(w.needs, w.lanes, st.States())
	vec.Resized(&v.terms, v.workers)
	// With one regime there is nothing to mix, and the sums go straight to the table.
	byRegime := out.values
	if w.Regimes > 1 {
		byRegime = vec.Resized(&v.byRegime, w.Regimes*starts*width)
	}
	for i := range st.Branches {
		b := &st.Branches[i]
		var knots []mdp.Arrival
		if v.knots != nil {
			knots = v.knots[i]
		}
		worth, used := vec.Resized(&v.worth, len(b.Situations)*width), v.usedSituations(b, knots, wanted)
		err := parallel.For(ctx, v.workers, len(used), func(worker, s int) {
			if used[s] {
				worthOf(worker, i, s, worth[s*width:][:width])
			}
		})
		if err != nil {
			return err
		}
		opens := i == 0 || st.Branches[i-1].Regime != b.Regime
		err = parallel.For(ctx, v.workers, len(wanted), func(worker, k int) {
			v.terms[worker].reset(v.merges)
			v.terms[worker].overInflows(byRegime[(b.Regime*starts+wanted[k])*width:][:width], worth, b, knots, wanted[k], opens)
		})
		if err != nil {
			return err
		}
	}
	return parallel.For(ctx, v.workers, len(st.Transition), func(worker, from int) {
		for _, x := range wanted {
			if sum := &v.terms[worker]; w.Regimes > 1 {
				sum.reset(false)
				for regime, probability := range st.Transition[from] {
					sum.add((regime*starts+x)*width, probability)
				}
				kernel.Mean(out.row(from*starts+x), byRegime, sum.offsets, sum.weights)
			}
			out.findBand(from*starts+x, v.tolerance)
		}
	})
}

// plan is expect for an operator who commits first: it takes the expectation of each plan, and keeps
// the first that no other beats by more than margin. If plans is not nil it receives them, laid out like out.
func (v *averager[T]) plan(ctx context.Context, w *stageWindow, wanted []int, out *valueTable[T], plans []uint16, margin T, worthOf func(worker int, b *mdp.Branch, move []mdp.Move, row []T)) error {
	st, width := w.stage, w.width()
	out.reshape(w.needs, w.lanes, st.States())
	for plan := range st.Plans {
		err := v.expect(ctx, w, wanted, &v.planned, func(worker, branch, s int, row []T) {
			b := &st.Branches[branch]
			worthOf(worker, b, b.Situations[s].Planned(plan), row)
		})
		if err != nil {
			return err
		}
		err = parallel.For(ctx, v.workers, len(st.Transition)*len(wanted), func(_, k int) {
			state := k/len(wanted)*len(st.Starts) + wanted[k%len(wanted)]
			best := out.row(state)
			for i, value := range v.planned.row(state) {
				if plan == 0 || value > best[i]+margin {
					if best[i] = value; plans != nil {
						plans[state*width+i] = uint16(plan)
					}
				}
			}
			if plan == st.Plans-1 {
				out.findBand(state, v.tolerance)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *averager[T]) usedSituations(b *mdp.Branch, knots []mdp.Arrival, wanted []int) []bool {
	used := vec.Resized(&v.used, len(b.Situations))
	clear(used)
	for _, x := range wanted {
		for _, a := range b.ArrivalsFrom(x) {
			used[a.Low], used[a.High] = true, true
		}
	}
	for s, knot := range knots {
		if used[s] {
			used[s], used[knot.Low], used[knot.High] = false, true, true
		}
	}
	return used
}

// overInflows adds a branch's share of the value of one start storage to dst, or starts dst with it. The sum must be empty.
func (t *terms[T]) overInflows(dst, worth []T, b *mdp.Branch, knots []mdp.Arrival, start int, opens bool) {
	add := func(situation int32, weight float64) {
		if knots == nil {
			t.add(int(situation)*len(dst), weight)
			return
		}
		knot := knots[situation]
		t.add(int(knot.Low)*len(dst), weight*(1-knot.UpShare))
		t.add(int(knot.High)*len(dst), weight*knot.UpShare)
	}
	for k, a := range b.ArrivalsFrom(start) {
		weight := b.Weight * b.Inflows[k].Probability
		add(a.Low, weight*(1-a.UpShare))
		add(a.High, weight*a.UpShare)
	}
	if opens {
		kernel.Mean(dst, worth, t.offsets, t.weights)
		return
	}
	kernel.Mean(vec.Resized(&t.row, len(dst)), worth, t.offsets, t.weights)
	for i, value := range t.row {
		dst[i] += value
	}
}
