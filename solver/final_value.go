package solver

import (
	"context"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/value"
	"github.com/forebay-hydro/forebay/solver/units"
)

// dearestPromise, in years of gain, is the most that a failing year counts for in a final value. A promise at the
// very edge of what can be sustained has a price without bound, which would drown every gain of this year.
const dearestPromise = 100

// laterYears is what was solved for a cyclic or a sustained final value.
type laterYears struct {
	unsettled, unsustainable bool
	// cyclic holds the values of plain iteration.
	cyclic []float64
	// guess holds the prices of the guarantees, and the values that they gave.
	guess value.Guess
	// longRun is the search that a sustained value comes from.
	longRun *Chance
}

// LaterYears is a cyclic or a sustained final value, which is most of the work of compiling. It is small, and does not change.
type LaterYears struct {
	grids  []grid.Step
	values []float64
	how    laterYears
}

// LaterYears returns the model's final value, or nil if that does not come from later years.
func (m *Model) LaterYears() *LaterYears {
	year := m.WholeYear()
	if !year.plan.Cyclic || year.repeats {
		return nil
	}
	how := year.final
	how.longRun = nil
	return &LaterYears{year.plan.Grids, year.tables.Final, how}
}

// valueLaterYears gives the model its final value.
func (m *Model) valueLaterYears(ctx context.Context) error {
	known := m.known
	if m.known = nil; known != nil && slices.Equal(known.grids, m.plan.Grids) && len(known.values) == len(m.tables.Final) {
		m.tables, m.final = m.tables.WithFinal(known.values), known.how
		return nil
	}
	if !m.plan.Sustained && m.plan.PriceClasses <= 1 {
		// A refit starts from the run's own values, unless it is to keep the very figures of the first release.
		var from []float64
		if m.coarse.Policies {
			from = m.final.cyclic
		}
		final, settled, err := value.Cyclic(ctx, m.tables.LaterYear(m.in.yearEnd(false)), m.in.finalTargets(), from)
		if err == nil {
			m.tables, m.final.unsettled, m.final.cyclic = m.tables.WithFinal(final), !settled, final
		}
		return err
	}
	m.final.longRun = nil
	later := m.YearAfterYear()
	if !m.plan.Sustained {
		later.tables = later.tables.WithPromises(nil, 0)
	} else if !m.refitted {
		if err := m.priceLaterYears(ctx, later); err != nil {
			return err
		}
	}
	years := later.years(value.Aim{Charged: m.plan.Sustained})
	p, err := years.Solve(ctx, m.final.guess.Prices)
	if err != nil {
		return err
	}
	m.tables, m.final.guess.Later = m.tables.WithFinal(p.Worth(m.in.finalTargets())), p.Later
	m.final.unsettled = years.Unsettled
	return nil
}

// priceLaterYears takes the multipliers of the long run. They are 0 where the guarantees cannot be sustained.
func (m *Model) priceLaterYears(ctx context.Context, later *Model) error {
	c, err := later.SolveChance(ctx, nil)
	if err != nil {
		return err
	}
	prices := later.tiePrices()
	for i, g := range c.Guarantees {
		prices[i] += min(g.Multiplier, dearestPromise*m.plan.TypicalGain)
	}
	start := c.Unconstrained
	if c.Feasible && c.Status != StatusSlack {
		start = c.Policy
	}
	m.final = laterYears{longRun: c, unsustainable: !c.Feasible && c.Status != StatusMixtureOnly, guess: value.Guess{Prices: prices, Later: start.tables.Value.Later}}
	later.final.guess = m.final.guess
	return nil
}

func (l laterYears) messages(kind FinalKind) (warnings []units.Message) {
	if l.unsettled {
		warnings = append(warnings, units.Messagef("The %s final value had not quite settled when the repeated years ran out: the lake holds many years of inflow.", string(kind)))
	}
	if l.unsustainable {
		warnings = append(warnings, units.Messagef(
			"No way was found to keep the promise year after year, so the water left at this year's end is valued by later years that are run for revenue alone."))
	}
	return warnings
}
