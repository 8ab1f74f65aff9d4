package solver

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// averager takes a stage's expectation over inflows and regimes, a row at a time.
type averager[T kernel.Float] struct {
	// workers share the situations and storages of one stage.
	workers   int
	tolerance T
	// Working space.
	worth, byRegime []T
	used            []bool
	terms           []terms[T]
	planned         sheet[T]
}

// terms is a weighted sum of rows, with a row to add it up in.
type terms[T kernel.Float] struct {
	offsets []int32
	weights []T
	row     []T
}

func (t *terms[T]) reset() { t.offsets, t.weights = t.offsets[:0], t.weights[:0] }

func (t *terms[T]) add(offset int, weight float64) {
	if weight > 0 {
		t.offsets, t.weights = append(t.offsets, int32(offset)), append(t.weights, T(weight))
	}
}

// expect fills out with the value of each wanted start storage. worthOf must fill row with the
// value of a situation, averaged over prices.
func (v *averager[T]) expect(ctx context.Context, f *frame, wanted []int, out *sheet[T], worthOf func(worker, branch, situation int, row []T)) error {
	st, width := f.stage, f.window.width()
	starts := len(st.starts)
	out.reshape(f.window, st.states())
	resized(&v.terms, v.workers)
	// With one regime there is nothing to mix, and the sums go straight to the sheet.
	byRegime := out.values
	if f.regimes > 1 {
		byRegime = resized(&v.byRegime, f.regimes*starts*width)
	}
	for i := range st.branches {
		b := &st.branches[i]
		worth, used := resized(&v.worth, len(b.situations)*width), v.usedSituations(b, wanted)
		err := parallel.For(ctx, v.workers, len(used), func(worker, s int) {
			if used[s] {
				worthOf(worker, i, s, worth[s*width:][:width])
			}
		})
		if err != nil {
			return err
		}
		opens := i == 0 || st.branches[i-1].regime != b.regime
		err = parallel.For(ctx, v.workers, len(wanted), func(worker, k int) {
			v.terms[worker].overInflows(byRegime[(b.regime*starts+wanted[k])*width:][:width], worth, b, wanted[k], opens)
		})
		if err != nil {
			return err
		}
	}
	return parallel.For(ctx, v.workers, len(st.transition), func(worker, from int) {
		for _, x := range wanted {
			if sum := &v.terms[worker]; f.regimes > 1 {
				sum.reset()
				for regime, probability := range st.transition[from] {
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
func (v *averager[T]) plan(ctx context.Context, f *frame, wanted []int, out *sheet[T], plans []uint16, margin T, worthOf func(worker int, b *branch, move []move, row []T)) error {
	st, width := f.stage, f.window.width()
	out.reshape(f.window, st.states())
	for plan := range st.plans {
		err := v.expect(ctx, f, wanted, &v.planned, func(worker, branch, s int, row []T) {
			b := &st.branches[branch]
			worthOf(worker, b, b.situations[s].planned(plan), row)
		})
		if err != nil {
			return err
		}
		err = parallel.For(ctx, v.workers, len(st.transition)*len(wanted), func(_, k int) {
			state := k/len(wanted)*len(st.starts) + wanted[k%len(wanted)]
			best := out.row(state)
			for i, value := range v.planned.row(state) {
				if plan == 0 || value > best[i]+margin {
					if best[i] = value; plans != nil {
						plans[state*width+i] = uint16(plan)
					}
				}
			}
			if plan == st.plans-1 {
				out.findBand(state, v.tolerance)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (v *averager[T]) usedSituations(b *branch, wanted []int) []bool {
	used := resized(&v.used, len(b.situations))
	clear(used)
	for _, x := range wanted {
		for _, a := range b.arrivalsFrom(x) {
			used[a.low], used[a.high] = true, true
		}
	}
	return used
}

// overInflows adds a branch's share of the value of one start storage to dst, or starts dst with it.
func (t *terms[T]) overInflows(dst, worth []T, b *branch, start int, opens bool) {
	t.reset()
	for k, a := range b.arrivalsFrom(start) {
		weight := b.weight * b.inflows[k].probability
		t.add(int(a.low)*len(dst), weight*(1-a.upShare))
		t.add(int(a.high)*len(dst), weight*a.upShare)
	}
	if opens {
		kernel.Mean(dst, worth, t.offsets, t.weights)
		return
	}
	kernel.Mean(resized(&t.row, len(dst)), worth, t.offsets, t.weights)
	for i, value := range t.row {
		dst[i] += value
	}
}

// wantedStarts lists the storages that a year can start stage t with and still succeed.
func (m *Model) wantedStarts(t int, brokenBefore []lost) []int {
	if t == 0 {
		return []int{m.start()}
	}
	var wanted []int
	for x, broken := range brokenBefore {
		if broken == 0 {
			wanted = append(wanted, x)
		}
	}
	return wanted
}
