package target

import (
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// carrier takes rows of mass over needs through a stage, for the forward passes.
type carrier struct {
	by Interpolation
	// lift is added to a gain before it is rounded down.
	lift float64
	// sums receives the gains and the ledger's entries.
	sums                *value.Forward
	byRegime, following massRows
	// incoming lists, by situation, the rows of byRegime that arrive in it.
	incoming                             []arrivals
	offsets                              []int32
	roots                                []mdp.Corner
	byStart, byMove, gathered, cumulated []float64
}

type decisionsOf func(b *mdp.Branch, situation int) *Decisions

// byPlan hands over the states and needs of one plan at a time.
func (c *carrier) byPlan(st *mdp.Stage, mass *massRows, planOf func(state, column int) int, follow func(*massRows, decisionsOf)) {
	var only Decisions
	for plan := range st.Plans {
		c.following.reset(len(mass.support), mass.width)
		followed := false
		for state, support := range mass.support {
			for i, here := range mass.held(state) {
				if here > 0 && planOf(state, support.First+i) == plan {
					c.following.put(state, support.First+i, here)
					followed = true
				}
			}
		}
		if !followed {
			continue
		}
		follow(&c.following, func(b *mdp.Branch, s int) *Decisions {
			only.moves = b.Situations[s].Planned(plan)
			vec.Resized(&only.Choice, len(b.Prices))
			return &only
		})
	}
}

// through gathers the mass of each situation of stage t for scatter, which says how much takes each move.
func (c *carrier) through(w *stageWindow, t int, mass *massRows, scatter func(b *mdp.Branch, situation int, mass []float64, support Span, byMove []float64)) {
	st, width, ledger := w.stage, w.needs.Width(), c.sums.Ledger
	starts := len(st.Starts)
	c.intoRegimes(w, mass)
	for i := range st.Branches {
		b := &st.Branches[i]
		byStart := c.arrive(b, starts)
		for s := range b.Situations {
			if mass, support := c.incoming[s].gather(&c.byRegime, vec.Resized(&c.gathered, width)); support != flat {
				byMove := vec.Resized(&c.byMove, len(b.Situations[s].Moves))
				clear(byMove)
				if scatter(b, s, mass, support, byMove); ledger != nil {
					ledger.BookMoves(w.Model, b.Situations[s], byMove)
				}
			}
		}
		if ledger != nil {
			ledger.BookArrivals(w.Model, t, b, byStart)
		}
	}
}

// intoRegimes sets the mass of each of the stage's own regimes, by start.
func (c *carrier) intoRegimes(w *stageWindow, mass *massRows) {
	starts := len(w.stage.Starts)
	c.byRegime.reset(w.Regimes*starts, w.needs.Width())
	for from, row := range w.stage.Transition {
		for regime, probability := range row {
			for x := range starts {
				c.byRegime.add(regime*starts+x, mass, from*starts+x, probability)
			}
		}
	}
}

// arrive lists where each of a branch's situations gets its mass from, and returns that of each start storage.
func (c *carrier) arrive(b *mdp.Branch, starts int) []float64 {
	for s := range vec.Resized(&c.incoming, b.Entrances()) {
		c.incoming[s].reset(c.by.Step > 0)
		c.incoming[s].support = flat
	}
	byStart := vec.Resized(&c.byStart, starts)
	for x := range starts {
		row := b.Regime*starts + x
		if byStart[x] = vec.Sum(c.byRegime.held(row)); b.Cascade != nil {
			if c.roots = c.roots[:0]; byStart[x] > 0 {
				c.roots = b.Cascade.Roots(c.roots, x)
			}
			for _, root := range c.roots {
				c.incoming[root.Index].from(&c.byRegime, row, b.Weight*root.Share)
			}
			continue
		}
		for k, a := range b.ArrivalsFrom(x) {
			weight := b.Weight * b.Inflows[k].Probability
			c.incoming[a.Low].from(&c.byRegime, row, weight*(1-a.UpShare))
			c.incoming[a.High].from(&c.byRegime, row, weight*a.UpShare)
		}
	}
	return byStart
}

// scatterRuns sends one situation's mass to the rows that its decisions lead to, and adds up in byMove how much takes
// each. Needs are finer than the decisions, and so take each move in long runs.
func (c *carrier) scatterRuns(rows *massRows, w *stageWindow, b *mdp.Branch, d *Decisions, mass []float64, support Span, byMove []float64) {
	first, columns := w.needs.First+support.First, Span{0, len(mass)}
	// edges[i] is where the mass of column i of the decisions starts, and cumulated[i] how much lies before.
	edges, cumulated := vec.Resized(&c.offsets, d.Needs.Width()+1), vec.Resized(&c.cumulated, d.Needs.Width()+1)
	edges[0], cumulated[0] = 0, 0
	for i := 1; i < len(edges); i++ {
		if edges[i] = int32(columns.Clamp(c.by.firstNeedOf(d.Needs.First+i) - first)); i == len(edges)-1 {
			edges[i] = int32(len(mass))
		}
		cumulated[i] = cumulated[i-1] + quickSum(mass[edges[i-1]:edges[i]])
	}
	for k, price := range b.Prices {
		choice := d.Choice[k*d.Needs.Width():][:d.Needs.Width()]
		for from, to := 0, 1; to <= len(choice); to++ {
			if to < len(choice) && choice[to] == choice[from] {
				continue
			}
			if run := mass[edges[from]:edges[to]]; len(run) > 0 {
				move, share := &d.moves[choice[from]], price.Probability*(cumulated[to]-cumulated[from])
				gain, state := move.Gain(price.Value), b.Regime*w.Storages+int(move.Next)
				column := support.First + int(edges[from]) + w.shifts.Last - w.shifts.Clamp(w.GainGrid.Below(gain+c.lift))
				rows.support[state] = rows.support[state].join(Span{column, column + len(run) - 1})
				kernel.AddScaled(rows.values[state*rows.width+column:], run, price.Probability)
				c.sums.Gain += share * gain
				byMove[move.Outflow] += share
			}
			from = to
		}
	}
}
