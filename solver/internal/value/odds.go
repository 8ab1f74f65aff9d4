package value

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
)

// Odds holds the best probability of passing one guarantee's tests from a stage's end on, that date's included and
// whatever was missed before. It is indexed by stage, and by regime·Storages + storage.
type Odds [][]float64

// oddsDigits rounds odds, so that those which differ by rounding error alone are equal.
func oddsDigits(odds float64) float64 { return math.Round(odds*1e10) / 1e10 }

// BestOdds returns those of each guarantee, over the rest of the year. With rolling, on a later year, they are over
// the twelve months from each date, which reach into the next year.
func BestOdds(ctx context.Context, m *mdp.Model, rolling bool) ([]Odds, error) {
	all := make([]Odds, len(m.Promises))
	return all, parallel.Try(ctx, parallel.Cores(), len(all), func(_, i int) (err error) {
		all[i], err = bestOdds(ctx, m.Alone(i), rolling)
		return err
	})
}

func bestOdds(ctx context.Context, m *mdp.Model, rolling bool) (Odds, error) {
	d, stages := NewBackward(m, Aim{IgnoreGain: true, Once: true}), len(m.Stages)
	d.spillCost = d.aim.SpillCost(m, 0)
	odds := make(Odds, stages)
	p, err := d.safest(ctx, m.Start.Stage+1, stages, nil)
	for t := m.Start.Stage; t < stages && err == nil; t++ {
		// Once a date has passed, the same date of the next year comes into view.
		if rolling && slices.Contains(m.Promises[0].Dates, t) {
			if p, err = d.safest(ctx, 0, t, nil); err == nil {
				p, err = d.safest(ctx, t+1, stages, p.opening())
			}
		}
		for state := 0; state < len(m.Final) && err == nil; state++ {
			odds[t] = append(odds[t], oddsDigits(1+p.Ahead(t, 0, state/m.Storages, state%m.Storages)))
		}
	}
	return odds, err
}

// safest solves the stages from first up to end alone. Nothing counts after them, unless the year ends with later.
func (d *Backward) safest(ctx context.Context, first, end int, later []float64) (*Policy, error) {
	m := d.model
	p := &Policy{Model: m, Aim: d.aim, Later: later, layers: make([][]*Layer, len(m.Stages))}
	if end < len(m.Stages) {
		p.everyLayer(end, &Layer{Value: make([]float64, m.States(end))})
	}
	for t := end - 1; t >= first; t-- {
		l, err := d.step(ctx, p, t, 0)
		if err != nil {
			return nil, err
		}
		p.everyLayer(t, l)
	}
	return p, nil
}

// At reads the odds at real storages. Between those of the grid they are the least.
func (o Odds) At(m *mdp.Model, t, regime int, storage mdp.Lakes) float64 {
	row := o[t][regime*m.Storages:][:m.Storages]
	if len(m.Lattice) == 1 {
		a := m.Lattice[0].Split(storage[0])
		return min(row[a.Low], row[a.High])
	}
	least := 1.0
	for _, c := range m.Around(make([]mdp.Corner, 0, 1<<mdp.MostLakes), storage) {
		least = min(least, row[c.Index])
	}
	return least
}

// Of reads a guarantee's odds at an end of a valley's stage. They are 0 if it was broken on the way.
func (o Odds) Of(m *mdp.Model, t, regime, guarantee int, end mdp.End) float64 {
	if end.Marked.Has(guarantee) {
		return 0
	}
	return o[t][regime*m.Storages+int(end.Storage)]
}

// Values lists the different odds, ascending.
func (o Odds) Values() []float64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(o...))))
}

// afterPlan is the expectation of a value at the stage's end, by state at its start, under one plan. A shortage
// that breaks the guarantee, if that is 0 or more, makes the value 0.
func (d *Backward) afterPlan(t, plan, guarantee int, byState func(state int) float64) []float64 {
	m, st := d.model, &d.model.Stages[t]
	worth := make([]float64, st.Situations)
	for i := range st.Branches {
		b := &st.Branches[i]
		for s, situation := range b.Situations {
			if short := situation.Shortage.Demands; short == 0 || guarantee < 0 || !m.Promises.Short(short).Has(guarantee) {
				worth[b.FirstSituation+s] = byState(b.Regime*m.Storages + int(situation.Planned(plan)[0].Next))
			}
		}
	}
	values := make([]float64, st.States())
	d.average(st, worth, values)
	return values
}
