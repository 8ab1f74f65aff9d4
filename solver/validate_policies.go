package solver

import (
	"cmp"
	"fmt"

	"github.com/forebay-hydro/forebay/solver/units"
)

const (
	maxRationingSteps = 10
	maxStresses       = 8
	maxScale          = 100
	maxShiftDays      = 180
	leastTail         = 0.001
)

func (c *checker) protection(field string, demand Demand) {
	if demand.Probability != nil {
		c.probability(field+".probability", *demand.Probability)
	}
	c.of(units.PerVolume).nonNegative(field+".shortage_cost", "The cost of a shortage", demand.ShortageCost)
}

func (c *siteChecker) rationing(field string, steps []RationingStep) {
	if !c.count(field+".rationing", "rationing steps", len(steps), maxRationingSteps) {
		return
	}
	sound := true
	for i, step := range steps {
		at := fmt.Sprintf("%s.rationing[%d]", field, i)
		sound = c.storage(at+".below", "The storage", step.Below) && sound
		if sound = c.share(at+".share", "The share", step.Share, 0) && sound; !sound || i == 0 {
			continue
		}
		switch before, way := steps[i-1], cmp.Compare(step.Below, steps[i-1].Below); {
		case way == 0:
			c.faults.Add(at+".below", "Two rationing steps start below %.10g.", units.Volume.Of(step.Below))
		case way != cmp.Compare(steps[1].Below, steps[0].Below):
			c.faults.Add(at+".below", "The rationing steps are out of order: %.10g comes after %.10g.", units.Volume.Of(step.Below), units.Volume.Of(before.Below))
		case way == -cmp.Compare(step.Share, before.Share):
			c.faults.Add(at+".share", "The rationing steps are out of order: the lower lake would owe the larger share.")
		}
	}
}

// share checks a number that is at most 1.
func (c *checker) share(field, subject string, value, lowest float64) bool {
	if value >= 2 && value <= 100 {
		c.faults.Add(field, "%s runs up to 1: write %s for %s%%.", subject, number(value/100), number(value))
		return false
	}
	return c.within(field, subject, value, lowest, 1)
}

func (c *checker) policies() {
	promises := c.in.Promises()
	if len(promises) > maxGuarantees && promises[maxGuarantees].Demand >= 0 {
		c.faults.Add(c.demandField(promises[maxGuarantees].Demand)+".probability",
			"There are %d guarantees and protected demands; the limit is %d together.", len(promises), maxGuarantees)
	}
	if odds := c.in.GoodFaith.Odds; odds != nil && len(promises) == 0 {
		c.faults.Add("good_faith.odds", "Good faith needs a guarantee or a protected demand to keep.")
	} else if odds != nil {
		c.probability("good_faith.odds", *odds)
	}
	if cautious := c.in.Cautious; cautious != nil {
		c.share("cautious.tail", "The share of worst years", valueOr(cautious.Tail, 1), leastTail)
		c.share("cautious.weight", "The weight of the worst years", valueOr(cautious.Weight, 1), 0)
	}
}

func (c *checker) stresses() {
	if !c.count("stress", "stress tests", len(c.in.Stress), maxStresses) {
		return
	}
	for i, s := range c.in.Stress {
		field := fmt.Sprintf("stress[%d]", i)
		c.text(field+".name", s.Name, maxNameLength)
		c.within(field+".inflow_scale", "The scale of inflows", valueOr(s.InflowScale, 1), 0, maxScale)
		c.within(field+".shift_days", "The shift in days", s.ShiftDays, -maxShiftDays, maxShiftDays)
		c.within(field+".demand_scale", "The scale of demands", valueOr(s.DemandScale, 1), 0, maxScale)
		c.within(field+".price_scale", "The scale of prices", valueOr(s.PriceScale, 1), 0, maxScale)
	}
}
