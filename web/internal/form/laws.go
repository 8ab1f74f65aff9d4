package form

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/web/internal/typed"
)

// The table of periods is drawn whole, so its size is bounded.
const (
	mostRows    = 10000
	mostRegimes = 64
	mostPeriods = 1000
)

// periodTable is the draft of an instance's stages and regimes.
type periodTable struct {
	// regimes has no names when the periods are independent.
	regimes  solver.Regimes
	weighted bool
	periods  []period
}

type period struct {
	label string
	// laws has one entry for each regime, or one in all.
	laws       []law
	transition [][]float64
}

// law is one row of the table. In a paired law the lists run in parallel, and the weights of the
// inflows are those of the pairs.
type law struct {
	inflow, price solver.Distribution
	paired        bool
	// sites has the inflows of the further sites for each of the main one's, or is nil.
	sites []solver.PerSite
}

func newPeriodTable(periods, regimes int) periodTable {
	table := periodTable{regimes: solver.Regimes{Names: make([]string, regimes)}, periods: make([]period, periods)}
	for t := range table.periods {
		table.periods[t].laws = make([]law, max(regimes, 1))
		if t > 0 && regimes > 0 {
			table.periods[t].transition = make([][]float64, regimes)
		}
	}
	return table
}

func periodTableOf(in solver.Instance) periodTable {
	var regimes solver.Regimes
	if in.Regimes != nil {
		regimes = *in.Regimes
	}
	table := newPeriodTable(len(in.Stages), len(regimes.Names))
	table.regimes = regimes
	for t, stage := range in.Stages {
		p := &table.periods[t]
		p.label = stage.Label
		copy(p.transition, stage.Transition)
		for r := range p.laws {
			row := lawOf(stage.Law)
			if r < len(stage.Regimes) {
				row = lawOf(stage.Regimes[r])
			}
			p.laws[r] = row
			table.weighted = table.weighted || row.paired || row.inflow.Weights != nil || row.price.Weights != nil
		}
	}
	return table
}

func lawOf(given solver.Law) law {
	row := law{paired: len(given.Outcomes) > 0}
	if !row.paired {
		row.sites = given.SiteInflows
		if given.Inflow != nil {
			row.inflow = *given.Inflow
		}
		if given.Price != nil {
			row.price = *given.Price
		}
		return row
	}
	weighted := slices.ContainsFunc(given.Outcomes, func(o solver.Outcome) bool { return o.Weight != nil })
	for i, o := range given.Outcomes {
		if o.SiteInflows != nil {
			if row.sites == nil {
				row.sites = make([]solver.PerSite, len(given.Outcomes))
			}
			row.sites[i] = *o.SiteInflows
		}
		row.inflow.Values = append(row.inflow.Values, o.Inflow)
		row.price.Values = append(row.price.Values, o.Price)
		if o.Weight != nil {
			row.inflow.Weights = append(row.inflow.Weights, *o.Weight)
		} else if weighted {
			row.inflow.Weights = append(row.inflow.Weights, 1)
		}
	}
	return row
}

func (table *periodTable) stages() ([]solver.Stage, *solver.Regimes) {
	stages := make([]solver.Stage, len(table.periods))
	for t, p := range table.periods {
		stages[t] = solver.Stage{Label: p.label, Transition: p.transition}
		if len(table.regimes.Names) == 0 {
			stages[t].Law = p.laws[0].solverLaw()
			continue
		}
		for _, row := range p.laws {
			stages[t].Regimes = append(stages[t].Regimes, row.solverLaw())
		}
	}
	if len(table.regimes.Names) == 0 {
		return stages, nil
	}
	return stages, &table.regimes
}

func (row law) solverLaw() solver.Law {
	if !row.paired {
		return solver.Law{Inflow: &row.inflow, Price: &row.price, SiteInflows: row.sites}
	}
	// Lists that do not line up have been reported, and NaN fills them out.
	if len(row.inflow.Values) == 0 {
		row.inflow.Values = slices.Repeat([]float64{math.NaN()}, len(row.price.Values))
	}
	outcomes := make([]solver.Outcome, len(row.inflow.Values))
	for i := range outcomes {
		outcomes[i] = solver.Outcome{Inflow: row.inflow.Values[i], Price: math.NaN()}
		if i < len(row.price.Values) {
			outcomes[i].Price = row.price.Values[i]
		}
		if i < len(row.sites) {
			outcomes[i].SiteInflows = &row.sites[i]
		}
		if i < len(row.inflow.Weights) {
			outcomes[i].Weight = &row.inflow.Weights[i]
		}
	}
	return solver.Law{Outcomes: outcomes}
}

// The solver sees only whole pairs, so lists that do not line up are caught here.

func (row *law) checkPairedPrices() error {
	if inflows, prices := len(row.inflow.Values), len(row.price.Values); row.paired && inflows > 0 && inflows != prices {
		return typed.Errorf("Pairs need one price for each inflow, but there are %d and %d.", prices, inflows)
	}
	return nil
}

func (row *law) checkPairWeights() error {
	if pairs, weights := len(row.inflow.Values), len(row.inflow.Weights); row.paired && pairs > 0 && weights > 0 && weights != pairs {
		return typed.Errorf("Give one weight for each of the %d pairs, or none.", pairs)
	}
	return nil
}

func (row *law) checkPriceWeights() error {
	if row.paired && len(row.price.Weights) > 0 {
		return typed.Errorf("A pair has one weight. Put it under the inflow weights, and leave these empty.")
	}
	return nil
}
