package value

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// descent is one core's working space for taking mass down a cascade.
type descent struct {
	mdp.Mixer
	tables      [3][]float64
	roots, part []float64
}

// earnings are the expectations of a part of a stage.
type earnings struct{ gain, charge float64 }

// advanceInTurns takes the mass of one set of lost guarantees through a valley's stage.
func (f *Forward) advanceInTurns(t int, lost promise.Set, mass []float64, choice []uint16) {
	m, st := f.model, &f.model.Stages[t]
	starts, ends, shares := len(st.Starts), len(st.Ends), sharesOf(st)
	f.intoRegimes(st, mass)
	workers := workersFor(st, parallel.Cores())
	if f.Ledger != nil {
		workers = 1
	}
	byShare, earned, descents := vec.Resized(&f.bySituation, len(shares)*ends), make([]earnings, len(shares)), vec.Resized(&f.descents, workers)
	clear(byShare)
	_ = parallel.For(context.Background(), workers, len(shares), func(worker, i int) { // only a context can make it fail
		d, s := &descents[worker], shares[i]
		b, byStart := s.branch, f.byRegime[s.branch.Regime*starts:][:starts]
		if !slices.ContainsFunc(byStart, func(here float64) bool { return here != 0 }) {
			return
		}
		if f.Ledger != nil && s.from == 0 {
			f.Ledger.BookArrivals(m, t, b, byStart)
		}
		d.Spread(b.Cascade, vec.Resized(&d.roots, b.Entrances()), byStart)
		if landed := byShare[i*ends:][:ends]; f.dropsEnd == nil {
			earned[i] = f.descend(d, t, s, d.roots, choice, landed)
		} else {
			f.descendDropping(d, t, lost, s, choice, landed)
		}
	})
	for i, s := range shares {
		f.Gain, f.Charge = f.Gain+earned[i].gain, f.Charge+earned[i].charge
		for k, here := range byShare[i*ends:][:ends] {
			f.End(t, lost, s.branch.Regime, st.Ends[k], here)
		}
	}
}

// End tests the guarantees on mass that comes to an end of a valley's stage, and files it under what it has lost.
func (f *Forward) End(t int, lost promise.Set, regime int, end mdp.End, mass float64) {
	if mass != 0 {
		v := f.model.Stages[t].Verdict(end)
		f.Charge += mass * v.Charge
		f.Put(t+1, lost|v.Broken, regime*f.model.Storages+int(end.Storage), mass)
	}
}

// descend adds to landed where the mass of the roots ends the stage, at a share of the prices.
func (f *Forward) descend(d *descent, t int, s share, roots []float64, choice []uint16, landed []float64) (e earnings) {
	m, b, charged := f.model, s.branch, f.model.Charged()
	for c := s.from; c < s.to; c++ {
		weight, mass := b.Weight*b.Prices[c].Probability, roots
		for i := range b.Cascade.Turns {
			u := &b.Cascade.Turns[i]
			chosen, next := b.Choices(choice, c, u), vec.Resized(&d.tables[i%2], u.Reach())
			clear(next)
			for index, here := range mass {
				if here == 0 {
					continue
				}
				node, k := u.Node(index), int(chosen[index])
				own := &u.Cases[node.Case]
				next[node.Origin+u.Offset(own, node.Pool, k)] += here
				if e.gain += weight * here * b.Gain(u, own, k, c); charged {
					e.charge += weight * here * m.Judge(t, b, u, own, k, c).Charge
				}
				if f.Ledger != nil {
					f.Ledger.BookTurn(m, t, b, u, own, k, c, weight*here)
				}
			}
			mass = u.Settling.Scatter(&d.tables[2], next)
		}
		kernel.AddScaled(landed, mass, weight)
	}
	return e
}

// descendDropping takes the roots apart by the guarantees that are likely at them, and counts no gain.
func (f *Forward) descendDropping(d *descent, t int, lost promise.Set, s share, choice []uint16, landed []float64) {
	ends, likely := f.model.Stages[t].Ends, f.likelyAt(t, s.branch)
	for set := range promise.Set(f.model.Promises.Sets()) {
		found := false
		for root := range vec.Resized(&d.part, len(d.roots)) {
			if d.part[root] = 0; likely[root]&^lost == set && d.roots[root] != 0 {
				d.part[root], found = d.roots[root], true
			}
		}
		if !found {
			continue
		}
		own := make([]float64, len(ends))
		f.descend(d, t, s, d.part, choice, own)
		for i, here := range own {
			if here != 0 && !f.dropsEnd(t, set, s.branch.Regime, ends[i]) {
				landed[i] += here
			}
		}
	}
}
