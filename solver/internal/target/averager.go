package target

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// averager takes a stage's expectation over inflows and regimes, a row at a time.
type averager[T kernel.Float] struct {
	// workers share the situations and storages of one stage.
	workers   int
	tolerance T
	// merges is that of its terms.
	merges bool
	// repeatable is set when a situation may be valued more than once, and by two workers at a time.
	repeatable bool
	// short corrects the row of a situation with a shortage. If it is nil, rows are probabilities.
	short func(b *mdp.Branch, s *mdp.Situation, row []T)
	// knots, if set, holds by branch the situations that stand in for each.
	knots [][]mdp.Arrival
	// roots, in a valley, values those of a branch's cascade that are used, in place of its situations.
	roots func(branch int, used []bool, worth []T) error
	// Working space.
	worth, byRegime []T
	used            []bool
	terms           []terms[T]
	own             []ownSituations[T]
	planned         valueTable[T]
}

// terms is a weighted sum of rows, with a row to add it up in.
type terms[T kernel.Float] struct {
	offsets []int32
	weights []T
	row     []T
	// merges joins the terms of one row, as neighbouring inflows often share it. Passes that round do
	// not, as it would change the last bits of released figures.
	merges  bool
	corners []mdp.Corner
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

// worthOf fills row with the value of a situation, averaged over prices.
type worthOf[T kernel.Float] func(worker, branch, situation int, row []T)

// expect fills out with the value of each wanted start storage.
func (v *averager[T]) expect(ctx context.Context, w *stageWindow, wanted []int, out *valueTable[T], value worthOf[T]) error {
	st, width := w.stage, w.width()
	starts := len(st.Starts)
	out.reshape(w.needs, w.lanes, st.States())
	vec.Resized(&v.terms, v.workers)
	// With one regime there is nothing to mix, and the sums go straight to the table.
	byRegime := out.values
	if w.Regimes > 1 {
		byRegime = vec.Resized(&v.byRegime, w.Regimes*starts*width)
	}
	if !w.InTurns && w.Plant.Given.MindsShortage() {
		value = v.withShortages(w, value)
	}
	overInflows := v.branchByBranch
	if v.repeatable && !w.InTurns && w.Plant.ByHead() {
		overInflows = v.startByStart
	}
	if err := overInflows(ctx, w, wanted, byRegime, value); err != nil {
		return err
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

// withShortages corrects the rows of situations with a shortage, which the rows ahead know nothing of.
func (v *averager[T]) withShortages(w *stageWindow, value worthOf[T]) worthOf[T] {
	return func(worker, branch, situation int, row []T) {
		value(worker, branch, situation, row)
		b := &w.stage.Branches[branch]
		switch s := b.Situations[situation]; {
		case s.Shortage == plant.Shortage{}:
		case v.short != nil:
			v.short(b, s, row)
		case w.Promises.Short(s.Shortage.Demands) != 0:
			clear(row)
		}
	}
}

// branchByBranch values all of a branch's situations, which many start storages share, and then averages them.
func (v *averager[T]) branchByBranch(ctx context.Context, w *stageWindow, wanted []int, byRegime []T, value worthOf[T]) error {
	width := w.width()
	for i := range w.stage.Branches {
		b := &w.stage.Branches[i]
		var knots []mdp.Arrival
		if v.knots != nil {
			knots = v.knots[i]
		}
		used := v.usedSituations(b, knots, wanted)
		worth := vec.Resized(&v.worth, len(used)*width)
		var err error
		if w.InTurns {
			err = v.roots(i, used, worth)
		} else {
			err = parallel.For(ctx, v.workers, len(used), func(worker, s int) {
				if used[s] {
					value(worker, i, s, worth[s*width:][:width])
				}
			})
		}
		if err != nil {
			return err
		}
		err = parallel.For(ctx, v.workers, len(wanted), func(worker, k int) {
			sum := &v.terms[worker]
			sum.reset(v.merges)
			sum.overInflows(b, knots, wanted[k], width)
			sum.addBranch(byRegime, worth, w, i, wanted[k])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// ownSituations holds the values of the situations that one start storage leads to.
type ownSituations[T kernel.Float] struct {
	situations []int32
	worth      []T
}

// startByStart is for a plant with head, whose start storages have situations of their own. Their rows then stay in the cache.
func (v *averager[T]) startByStart(ctx context.Context, w *stageWindow, wanted []int, byRegime []T, value worthOf[T]) error {
	width := w.width()
	vec.Resized(&v.own, v.workers)
	return parallel.For(ctx, v.workers, len(wanted), func(worker, k int) {
		sum, own := &v.terms[worker], &v.own[worker]
		for i := range w.stage.Branches {
			sum.reset(v.merges)
			sum.overInflows(&w.stage.Branches[i], nil, wanted[k], 1)
			worth := vec.Resized(&own.worth, len(sum.offsets)*width)
			own.situations = own.situations[:0]
			for term, s := range sum.offsets {
				row := slices.Index(own.situations, s)
				if row < 0 {
					row, own.situations = len(own.situations), append(own.situations, s)
					value(worker, i, int(s), worth[row*width:][:width])
				}
				sum.offsets[term] = int32(row * width)
			}
			sum.addBranch(byRegime, worth, w, i, wanted[k])
		}
	})
}

// plan is expect for an operator who commits first: it takes the expectation of each plan, and keeps
// the first that no other beats by more than margin. If plans is not nil it receives them, laid out like out.
func (v *averager[T]) plan(ctx context.Context, w *stageWindow, wanted []int, out *valueTable[T], plans []uint16, margin T, worthOfMove func(worker int, b *mdp.Branch, move []mdp.Move, row []T)) error {
	st, width := w.stage, w.width()
	out.reshape(w.needs, w.lanes, st.States())
	for plan := range st.Plans {
		err := v.expect(ctx, w, wanted, &v.planned, func(worker, branch, s int, row []T) {
			b := &st.Branches[branch]
			worthOfMove(worker, b, b.Situations[s].Planned(plan), row)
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
	used := vec.Resized(&v.used, b.Entrances())
	clear(used)
	for _, x := range wanted {
		if b.Cascade != nil {
			for _, root := range v.terms[0].rootsOf(b, x) {
				used[root.Index] = true
			}
			continue
		}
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

// overInflows adds the terms of a branch's share of the value of one start storage, from rows of a width.
func (t *terms[T]) overInflows(b *mdp.Branch, knots []mdp.Arrival, start, width int) {
	add := func(situation int32, weight float64) {
		if knots == nil {
			t.add(int(situation)*width, weight)
			return
		}
		knot := knots[situation]
		t.add(int(knot.Low)*width, weight*(1-knot.UpShare))
		t.add(int(knot.High)*width, weight*knot.UpShare)
	}
	if b.Cascade != nil {
		for _, root := range t.rootsOf(b, start) {
			add(int32(root.Index), b.Weight*root.Share)
		}
		return
	}
	for k, a := range b.ArrivalsFrom(start) {
		weight := b.Weight * b.Inflows[k].Probability
		add(a.Low, weight*(1-a.UpShare))
		add(a.High, weight*a.UpShare)
	}
}

func (t *terms[T]) rootsOf(b *mdp.Branch, start int) []mdp.Corner {
	t.corners = b.Cascade.Roots(t.corners[:0], start)
	return t.corners
}

// addBranch adds the sum to the start's row in the branch's regime. A regime's first branch starts that row.
func (t *terms[T]) addBranch(byRegime, worth []T, w *stageWindow, branch, start int) {
	branches := w.stage.Branches
	dst := byRegime[(branches[branch].Regime*len(w.stage.Starts)+start)*w.width():][:w.width()]
	if branch == 0 || branches[branch-1].Regime != branches[branch].Regime {
		kernel.Mean(dst, worth, t.offsets, t.weights)
		return
	}
	kernel.Mean(vec.Resized(&t.row, len(dst)), worth, t.offsets, t.weights)
	for i, value := range t.row {
		dst[i] += value
	}
}
