package target

import (
	"context"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Solve runs the backward pass on the state (regime, storage, need). Once a guarantee is lost the
// policy goes on for revenue, with tiePrices on the guarantees that are left.
func Solve(ctx context.Context, m *mdp.Model, aim Aim, by Interpolation, tiePrices []float64, progress func(done, total int)) (*Policy, error) {
	fallback, worth := value.Aim{Charged: true, Prices: tiePrices}, func(state int) float64 { return m.Final[state] }
	if aim.FirstMaximum {
		// The smallest release that will do depends on the very need, which a coarse grid does not know.
		fallback, worth, aim.Price, by = value.Aim{IgnoreGain: true}, func(int) float64 { return 0 }, 1, Interpolation{}
	}
	first, stages := m.Start.Stage, len(m.Stages)
	p := &Policy{
		Aim: aim, model: m, interpolation: by, windows: make([]stageWindow, stages),
		values: make([]*valueTable[float64], stages+1), decisions: make([][]Decisions, stages), plans: make([][]uint16, stages), choices: make([][][]Choices, stages),
	}
	var err error
	if p.Fallback, err = value.NewBackward(m, fallback).Solve(ctx, fallback.Prices); err != nil {
		return nil, err
	}
	pass := &policyPass{Policy: p, solvedOn: m, average: averager[float64]{workers: parallel.Cores(), tolerance: 1e-15 * aim.Price}}
	if p.Interpolated() {
		p.model, pass.solvedOn = onGainGrid(m, by.Step/grid.Step(int(1)<<by.Refinement)), onGainGrid(m, by.Step)
		pass.average.tolerance, pass.average.merges = 1e-10*aim.Price, true
	}
	need := firstNeed(p.model, aim.Threshold)
	counted := policyNeeds(p.model, Span{need, need})
	p.covered = covered(p.model, aim.Threshold)
	p.lastNeeds = finalNeeds(p.covered, counted[stages])
	reachable := counted
	if p.Interpolated() {
		reachable = policyNeeds(pass.solvedOn, around(pass.solvedOn, aim.Threshold))
		p.values[stages] = smoothFinalTable(pass.solvedOn, reachable[stages], worth, aim.Price)
	} else {
		p.values[stages] = finalTable(m, p.covered, reachable[stages], worth, aim.Price)
	}

	pass.choosers = make([]chooser, pass.average.workers)
	vec.Fill(pass.choosers, chooser{ahead: &pass.ahead, firstMaximum: aim.FirstMaximum, blends: p.Interpolated(), spillCost: fallback.SpillCost(m, aim.Price)})
	for t := stages - 1; t >= first; t-- {
		p.windows[t] = newWindow(pass.solvedOn, t, reachable[t], p.values[t+1].hull(), 1)
		if err := pass.step(ctx, t, &p.windows[t]); err != nil {
			return nil, err
		}
		if p.Interpolated() {
			p.refineWindow(t, counted[t])
		}
		progress(stages-t, stages-first+1)
	}
	return p, nil
}

// policyNeeds also covers any gain up to the threshold, as real prices can earn more than the model's.
func policyNeeds(m *mdp.Model, first Span) []Span {
	needs := reachableNeeds(m, first)
	for t := m.Start.Stage + 1; t < len(needs); t++ {
		needs[t].First = min(0, needs[t].First)
	}
	return needs
}

// refineWindow replaces the window that stage t was solved in by the one that years are counted in.
func (p *Policy) refineWindow(t int, reachable Span) {
	w := &p.windows[t]
	w.Model, w.needs = p.model, reachable.within(Span{p.interpolation.firstNeedOf(w.needs.First), p.interpolation.firstNeedOf(w.needs.Last + 1)}).tiled(1)
	w.limitShifts(p.Needs(t + 1))
}

// policyPass is a policy being solved, with its working space.
type policyPass struct {
	*Policy
	// solvedOn has the gain grid of the value tables.
	solvedOn *mdp.Model
	ahead    rowsAhead[float64]
	average  averager[float64]
	choosers []chooser
	ascent   ascent[float64]
}

func (p *policyPass) step(ctx context.Context, t int, w *stageWindow) error {
	m := p.solvedOn
	if p.Interpolated() && m.Plant.ByHead() {
		var err error
		if p.average.knots, err = stageKnots(ctx, w.stage, float64(m.GainGrid)); err != nil {
			return err
		}
	}
	if p.values[t] = (&valueTable[float64]{}); m.InTurns {
		return p.stepInTurns(ctx, t, w)
	}
	p.ahead.lay(w, p.values[t+1], w.stage.Broken, func(regime, x int) float64 { return p.Fallback.Ahead(t, 0, regime, x) - p.Aim.Price })
	p.average.short = func(b *mdp.Branch, s *mdp.Situation, row []float64) {
		if m.Promises.Short(s.Shortage.Demands) != 0 {
			vec.Fill(row, p.Fallback.Short(t, 0, b, s)-p.Aim.Price)
		} else if p.Fallback.Aim.Charged {
			for i := range row {
				row[i] -= s.Shortage.Charge
			}
		}
	}
	wanted := wantedStarts(m, t, func(x int) promise.Set { return m.BrokenAt(t, x) })
	if t == m.Start.Stage {
		if m.PlansAhead {
			// A plan cannot be worked out later from the values ahead, so any first storage gets one.
			wanted = make([]int, m.Starts(t))
			for x := range wanted {
				wanted[x] = x
			}
		}
		p.firstStarts = wanted
	}
	if m.PlansAhead {
		p.plans[t] = make([]uint16, w.stage.States()*w.needs.Width())
		return p.average.plan(ctx, w, wanted, p.values[t], p.plans[t], p.choosers[0].spillCost, func(worker int, b *mdp.Branch, move []mdp.Move, row []float64) {
			p.choosers[worker].best(w, b, move, row, &p.choosers[worker].unused)
		})
	}
	p.decisions[t] = make([]Decisions, w.stage.Situations)
	err := p.average.expect(ctx, w, wanted, p.values[t], func(worker, branch, s int, row []float64) {
		b := &w.stage.Branches[branch]
		d := &p.decisions[t][b.FirstSituation+s]
		if !p.Aim.FirstMaximum {
			d.FirstMove = int32(b.Wasteful[s])
		}
		d.moves = b.Situations[s].Moves[d.FirstMove:]
		d.Needs = p.choosers[worker].best(w, b, d.moves, row, &d.Choice)
	})
	decideAsKnots(w.stage, p.average.knots, p.decisions[t])
	return err
}

func (p *policyPass) stepInTurns(ctx context.Context, t int, w *stageWindow) error {
	m, a := p.solvedOn, &p.ascent
	if a.best, a.charged = choose(p.choosers, 0), p.Fallback.Aim.Charged && m.Charged(); a.charged {
		a.best = choose(p.choosers, 1)
	}
	a.end = func(regime int, end mdp.End, first int, row []float64) {
		if w.stage.Verdict(end).Broken != 0 {
			vec.Fill(row, p.Fallback.AheadOf(t, 0, regime, end)-p.Aim.Price)
		} else {
			p.values[t+1].spread(row, regime*m.Storages+int(end.Storage), first)
		}
	}
	wanted := wantedStarts(m, t, func(x int) promise.Set { return m.BrokenAt(t, x) })
	if t == m.Start.Stage {
		p.firstStarts = wanted
	}
	return a.solve(ctx, &p.average, w, t, wanted, p.values[t], &p.choices[t])
}
