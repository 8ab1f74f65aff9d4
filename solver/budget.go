package solver

import (
	"fmt"

	"github.com/forebay-hydro/forebay/solver/internal/size"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Estimate is the rough cost of a whole study.
type Estimate struct {
	Seconds float64
	Bytes   int64
}

func newEstimate(c size.Cost) Estimate { return Estimate{Seconds: c.Seconds, Bytes: int64(c.Bytes)} }

// Estimate returns the cost of a whole study, from the problem's dimensions alone.
func (p *Problem) Estimate() Estimate { return Budget{}.Estimate(p) }

// Brisk is false for a valley whose study would take longer than its defaults aim for, or would need a rough grid not to.
func (p *Problem) Brisk() bool { return len(p.in.Sites) == 0 || p.WholeYear().plan.Brisk() }

// ChanceEstimate returns the cost of the chance-constrained policy alone.
func (p *Problem) ChanceEstimate() Estimate { return newEstimate(p.plan.Chance()) }

// Budget says how large a study may be. The zero Budget allows fifteen minutes and 4 GiB.
type Budget struct {
	// Bytes lowers the limit on memory, if it is above 0.
	Bytes int64
	// Refits is the number of times that the policies are solved again, on laws of the same size.
	Refits int
	// ChanceOnly is for a problem of which only the chance-constrained policy will be solved.
	ChanceOnly bool
}

// Estimate returns the cost of a whole study with the budget's refits.
func (b Budget) Estimate(p *Problem) Estimate { return newEstimate(b.cost(p.plan)) }

// Check is [Check] with the estimate held to the budget. Its error names a step that would fit.
func (b Budget) Check(in Instance) (*Problem, error) {
	p, err := newProblem(in)
	if err == nil && !b.fits(p.plan) {
		return nil, b.refuse(p)
	}
	return withStresses(p, err)
}

func (b Budget) limit() size.Cost {
	limit := size.Limit
	if b.Bytes > 0 {
		limit.Bytes = min(limit.Bytes, float64(b.Bytes))
	}
	return limit
}

func (b Budget) fits(plan size.Plan) bool {
	return plan.Countable() && b.cost(plan).Within(b.limit())
}

func (b Budget) cost(plan size.Plan) size.Cost {
	if b.ChanceOnly {
		return plan.Chance()
	}
	return plan.Study(b.Refits)
}

// refuse names the setting to change and a value that would fit.
func (b Budget) refuse(p *Problem) error {
	var faults FieldErrors
	plan := p.plan
	cause := "This study is too large: its grid has more points than can be counted."
	if cost, limit := b.cost(plan), b.limit(); !cost.Within(limit) {
		cause = fmt.Sprintf("This study is too large: it would take %s and %s, and the limits are %.0f minutes and %.2g GB.",
			describeTime(cost.Seconds), describeMemory(cost.Bytes), limit.Seconds/60, limit.Bytes/1e9)
	}
	if plan.Stresses > 0 && b.fits(plan.WithoutStress()) {
		faults.Add("stress", "%s It would fit without its stress tests: ask for fewer, or for a larger step.", cause)
	} else if step := plan.FinestGainStep(b.fits); step > 0 {
		field := "viability.gain_step"
		if plan.Method == size.ByInterpolation {
			field = "viability.bound_step"
		}
		faults.Add(field, "%s A gain step of %.10g would fit.", cause, step)
	} else if steps := b.valleySteps(plan); steps != nil {
		p.offerSteps(&faults, cause, steps)
	} else if step := b.lakeStep(plan); step > 0 {
		faults.Add("reservoir.step", "%s A step of %.10g would fit.", cause, units.Volume.Of(step))
	} else {
		faults.Add("reservoir.step", "%s No step would fit: use fewer stages, outcomes, map levels, iterations or simulated years, or a coarser gain step.", cause)
	}
	return faults
}

func (b Budget) valleySteps(plan size.Plan) []float64 {
	if !plan.InTurns() {
		return nil
	}
	return plan.FinestSteps(b.fits)
}

func (b Budget) lakeStep(plan size.Plan) float64 {
	if plan.InTurns() {
		return 0
	}
	return plan.FinestStep(b.fits)
}

// offerSteps names each site's step at its own field, as they fit only together.
func (p *Problem) offerSteps(faults *FieldErrors, cause string, steps []float64) {
	if len(steps) == 1 {
		faults.Add("reservoir.step", "%s A step of %.10g would fit.", cause, units.Volume.Of(steps[0]))
		return
	}
	all := units.Messagef("%.10g for %s", units.Volume.Of(steps[0]), p.in.SiteLabel(0))
	for site, step := range steps[1:] {
		if step > 0 {
			all = units.Messagef("%s, %.10g for %s", all, units.Volume.Of(step), p.in.SiteLabel(site+1))
		}
	}
	faults.Add("reservoir.step", "%s These steps would fit together: %s.", cause, all)
	for site, step := range steps[1:] {
		if step > 0 {
			faults.Add(fmt.Sprintf("sites[%d].reservoir.step", site), "A step of %.10g would fit, with those of the other sites.", units.Volume.Of(step))
		}
	}
}

func describeTime(seconds float64) string {
	const hour, month = 3600, 30 * 24 * 3600
	switch {
	case seconds < 120:
		return fmt.Sprintf("about %.0f seconds", max(2, seconds))
	case seconds < 2*hour:
		return fmt.Sprintf("about %.0f minutes", seconds/60)
	case seconds < month:
		return fmt.Sprintf("about %.0f hours", seconds/hour)
	}
	return "months"
}

func describeMemory(bytes float64) string {
	if bytes >= 999e9 {
		return "terabytes of memory"
	}
	return fmt.Sprintf("%.3g GB", bytes/1e9)
}
