package solver

import (
	"fmt"
	"slices"

	"github.com/forebay-hydro/forebay/solver/units"
)

// usable is the quick test for the many numbers of the laws, whose paths are only spelled out for a fault.
func usable(value, lowest float64) bool { return value >= lowest && value <= maxMagnitude }

func (c *checker) regimes() {
	regimes := c.in.Regimes
	if regimes == nil {
		return
	}
	if len(regimes.Names) == 0 {
		c.faults.Add("regimes.names", "Name at least one regime.")
	}
	if !c.count("regimes.names", "regimes", len(regimes.Names), maxRegimes*max(1, min(regimes.PriceClasses, 2))) {
		return
	}
	for i, name := range regimes.Names {
		c.text(fmt.Sprintf("regimes.names[%d]", i), name, maxNameLength)
	}
	if len(regimes.Initial) > 0 {
		c.weights("regimes.initial", regimes.Initial, len(regimes.Names), "regimes")
	}
	if len(regimes.NextYear) > 0 {
		c.weights("regimes.next_year", regimes.NextYear, len(regimes.Names), "regimes")
	}
	if n := len(regimes.YearEnd); n > 0 && n != len(regimes.Names) {
		c.faults.Add("regimes", "The year's end has %d rows for %d regimes.", n, len(regimes.Names))
	}
	for _, row := range regimes.YearEnd {
		c.weights("regimes", row, len(regimes.Names), "regimes")
	}
	if classes := regimes.PriceClasses; classes < 0 || len(regimes.Names)%max(1, classes) != 0 {
		c.faults.Add("regimes", "%d regimes cannot be divided among %d classes of price.", len(regimes.Names), classes)
	}
	if rivers := regimes.Rivers; rivers < 0 || len(regimes.Names)%max(1, rivers) != 0 {
		c.faults.Add("regimes", "%d regimes cannot be divided among %d classes of the river.", len(regimes.Names), rivers)
	}
}

func (c *checker) stages() {
	switch {
	case c.in.History != nil:
		c.faults.Add("history", "A history must be fitted into stages before it is solved.")
		return
	case len(c.in.Stages) == 0:
		c.faults.Add("stages", "Give the inflows and prices of at least one stage, or a history.")
	case !c.count("stages", "stages", len(c.in.Stages), maxStages):
		return
	}
	for t, stage := range c.in.Stages {
		field := fmt.Sprintf("stages[%d]", t)
		c.text(field+".label", stage.Label, maxNameLength)
		switch {
		case c.in.Regimes != nil:
			c.regimeStage(field, stage, t == 0)
		case len(stage.Regimes) > 0 || len(stage.Transition) > 0:
			c.faults.Add(field+".regimes", "This stage uses regimes, but the instance names none.")
		default:
			c.law(field, stage.Law)
		}
	}
}

func (c *checker) regimeStage(field string, stage Stage, first bool) {
	n := len(c.in.Regimes.Names)
	if stage.Inflow != nil || stage.Price != nil || len(stage.Outcomes)+len(stage.SiteInflows) > 0 {
		c.faults.Add(field, "With regimes, a stage gives its inflows and prices once for each regime.")
	}
	if len(stage.Regimes) != n {
		c.faults.Add(field+".regimes", "There are %d laws for %d regimes.", len(stage.Regimes), n)
		return
	}
	for k, law := range stage.Regimes {
		c.law(fmt.Sprintf("%s.regimes[%d]", field, k), law)
	}
	switch {
	case first && len(stage.Transition) > 0:
		c.faults.Add(field+".transition", "The first stage takes no transition: its regime is drawn from the initial weights.")
	case !first && len(stage.Transition) != n:
		c.faults.Add(field+".transition", "There are %d rows for %d regimes.", len(stage.Transition), n)
	default:
		for from, row := range stage.Transition {
			c.weights(fmt.Sprintf("%s.transition[%d]", field, from), row, n, "regimes")
		}
	}
}

func (c *checker) law(field string, law Law) {
	if len(law.Outcomes) == 0 {
		c.distribution(field+".inflow", "inflow", units.Volume, law.Inflow, 0)
		c.distribution(field+".price", "price", units.PerEnergy, law.Price, -maxMagnitude)
		c.lawSiteInflows(field+".site_inflows", law)
		return
	}
	if len(law.SiteInflows) > 0 {
		c.faults.Add(field+".site_inflows", "With joint outcomes, each outcome gives its own site inflows.")
	}
	if law.Inflow != nil || law.Price != nil {
		c.faults.Add(field+".outcomes", "Give either joint outcomes, or an inflow and a price, but not both.")
	}
	if !c.count(field+".outcomes", "outcomes", len(law.Outcomes), maxOutcomes) {
		return
	}
	total := 0.0
	for i, outcome := range law.Outcomes {
		if !usable(outcome.Inflow, 0) || !usable(outcome.Price, -maxMagnitude) || !usable(outcome.weight(), 0) {
			at := fmt.Sprintf("%s.outcomes[%d]", field, i)
			c.of(units.Volume).nonNegative(at+".inflow", "The inflow", outcome.Inflow)
			c.of(units.PerEnergy).finite(at+".price", "The price", outcome.Price)
			c.nonNegative(at+".weight", "The weight", outcome.weight())
			return
		}
		if own := outcome.SiteInflows; own != nil && !c.usableSiteInflows(*own) {
			c.siteInflows(fmt.Sprintf("%s.outcomes[%d].site_inflows", field, i), *own)
			return
		}
		total += outcome.weight()
	}
	if total == 0 {
		c.faults.Add(field+".outcomes", "At least one weight must be above 0.")
	}
}

func (c *checker) lawSiteInflows(field string, law Law) {
	switch rows := law.SiteInflows; {
	case len(rows) == 0 || law.Inflow == nil:
	case len(rows) != len(law.Inflow.Values):
		c.faults.Add(field, "There are %d lists of site inflows for %d values of the main inflow: give one for each.", len(rows), len(law.Inflow.Values))
	default:
		if i := slices.IndexFunc(rows, func(own PerSite) bool { return !c.usableSiteInflows(own) }); i >= 0 {
			c.siteInflows(fmt.Sprintf("%s[%d]", field, i), rows[i])
		}
	}
}

func (c *checker) usableSiteInflows(own PerSite) bool {
	return len(own) == len(c.in.Sites) && !slices.ContainsFunc(own, func(inflow float64) bool { return !usable(inflow, 0) })
}

func (c *checker) siteInflows(field string, own PerSite) {
	if c.onePerSite(field, "inflows", own) {
		for i, inflow := range own {
			c.of(units.Volume).nonNegative(fmt.Sprintf("%s[%d]", field, i), "The site's inflow", inflow)
		}
	}
}

func (c *checker) distribution(field, what string, kind units.Kind, d *Distribution, lowest float64) {
	if d == nil || len(d.Values) == 0 {
		c.faults.Add(field+".values", "Give at least one %s.", what)
		return
	}
	if !c.count(field+".values", "values", len(d.Values), maxOutcomes) {
		return
	}
	for i, value := range d.Values {
		if !usable(value, lowest) {
			c.of(kind).within(fmt.Sprintf("%s.values[%d]", field, i), "The "+what, value, lowest, maxMagnitude)
			break
		}
	}
	if len(d.Weights) > 0 {
		c.weights(field+".weights", d.Weights, len(d.Values), "values")
	}
}

func (c *checker) weights(field string, weights []float64, want int, things string) {
	if len(weights) != want {
		c.faults.Add(field, "There are %d weights for %d %s.", len(weights), want, things)
		return
	}
	total := 0.0
	for i, weight := range weights {
		if !usable(weight, 0) {
			c.nonNegative(fmt.Sprintf("%s[%d]", field, i), "A weight", weight)
			return
		}
		total += weight
	}
	if total == 0 {
		c.faults.Add(field, "At least one weight must be above 0.")
	}
}
