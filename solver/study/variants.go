package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Change holds what differs in a variant of a study. What is nil stays as it was.
type Change struct {
	// Level, in hm³, and Probability are those of the guarantee that the map varies.
	Level, Probability *float64
	// Gain is the gain target, and Odds the joint probability asked of a balanced policy.
	Gain, Odds *float64
	// ShortfallCost applies to every guarantee.
	ShortfallCost *float64
	// Step is the main lake's. Those of any sites change in proportion.
	Step *float64
	// Weight is that of the worst years to the cautious policy, which it asks for if the study has none.
	Weight *float64
}

// AsSolved returns the instance that gives the report's very policies, whatever defaults have changed since.
func (r *Report) AsSolved() solver.Instance {
	in := r.Grid.Pin(r.Instance.Clone())
	in.LongRun = new(r.LongRun != nil)
	return in
}

// Variant returns the report's instance with a change made. The method and grids stay those of the
// report, so that a point picked on one of its charts gives that very policy. A level that is too high
// gives a solver.FieldErrors.
func (r *Report) Variant(c Change) (solver.Instance, error) {
	in := r.Grid.Pin(r.Instance.Clone())
	if r.Chance.Undecided() {
		in.Method.MaxIterations = 0 // as for the points of its curves
	}
	if c == (Change{}) {
		return in, errors.New("Give a level, a probability or a gain target for the new run.")
	}
	if c.Level != nil || c.Probability != nil || c.ShortfallCost != nil {
		if err := r.changeGuarantees(&in, c); err != nil {
			return in, err
		}
	}
	if c.Odds != nil {
		in.Viability.Probability = new(*c.Odds)
	}
	if c.Weight != nil {
		in.Cautious = cmp.Or(in.Cautious, &solver.CautiousSettings{})
		in.Cautious.Weight = new(*c.Weight)
	}
	if c.Gain != nil {
		in.Viability.Gain = new(*c.Gain)
	}
	if c.Step != nil {
		// No point is being reproduced, and steps that suited the old storages may be too slow on the new.
		in.Viability.InterpolationStep, in.Viability.BoundStep = 0, 0
		setStep(&in, *c.Step)
	}
	if (c.Odds != nil || c.Step != nil) && in.Viability.Gain == nil && r.Viability != nil {
		in.Viability.Gain = new(r.Viability.Gain) // odds compare only for the same target
	}
	return in, nil
}

func (r *Report) changeGuarantees(in *solver.Instance, c Change) error {
	all, mapped := in.Guarantees, c.Level != nil || c.Probability != nil
	switch {
	case !r.guaranteed():
		return errors.New("This run has no guarantee to change.")
	case mapped && r.Map == nil && r.Instance.HasGainTargets():
		return errors.New("This run has no map, which names the guarantee to change: run the whole study.")
	case len(all) == 0 && (c.Probability == nil || c.Level != nil && *c.Level != 0):
		return errors.New("This run protects demands, and has no level to change.")
	case len(all) == 0:
		demands := in.Valley()[in.Promises()[0].Site].Demands
		demands[slices.IndexFunc(demands, func(d solver.Demand) bool { return d.Probability != nil })].Probability = new(*c.Probability)
		return nil
	case leadOf(*in) < 0 && c.Level != nil && *c.Level != 0:
		return errors.New("This run caps an outflow, and has no level to change.")
	}
	if c.ShortfallCost != nil {
		for i := range all {
			all[i].ShortfallCost = *c.ShortfallCost
		}
	}
	if !mapped {
		return nil
	}
	lead := max(0, leadOf(*in))
	g := &all[lead]
	switch highest := r.HighestLevel(); {
	case c.Level == nil || g.CapsOutflow():
	case *c.Level > highest:
		limit := "the lake's capacity"
		if highest < in.SiteOf(*g).Reservoir.Capacity {
			limit = "its ceiling"
		}
		var faults solver.FieldErrors
		faults.Add("level", "The level of “%s” can be at most %.10g, %s.", cmp.Or(g.Name, fmt.Sprintf("Guarantee %d", lead+1)), units.Volume.Of(highest), limit)
		return faults
	case !hasFloor(*g):
		g.MaxStorage, g.MaxLevel = new(*c.Level), nil
	default:
		g.MinStorage, g.MinLevel = new(*c.Level), nil
	}
	if c.Probability != nil {
		g.Probability = *c.Probability
	}
	return nil
}

// HighestLevel bounds the level that the map varies: within the lake, and under its own guarantee's ceiling.
func (r *Report) HighestLevel() float64 {
	lead := leadOf(r.Instance)
	if lead < 0 {
		return r.Instance.Reservoir.Capacity
	}
	g := r.Instance.Guarantees[lead]
	lake := r.Instance.SiteOf(g).Reservoir
	if _, ceiling := g.Limits(lake.Table); ceiling != nil && hasFloor(g) && (r.Map != nil || !r.Instance.HasGainTargets()) {
		return *ceiling
	}
	return lake.Capacity
}

func hasFloor(g solver.Guarantee) bool { return g.MinStorage != nil || g.MinLevel != nil }

// leadOf is the guarantee of a [solver.Lead], or −1 if none has a level.
func leadOf(in solver.Instance) int {
	if i := slices.IndexFunc(in.Guarantees, hasFloor); i >= 0 {
		return i
	}
	return slices.IndexFunc(in.Guarantees, func(g solver.Guarantee) bool { return !g.CapsOutflow() })
}

// setStep gives a pinned instance's main lake a step, and changes those of its sites in proportion.
func setStep(in *solver.Instance, step float64) {
	for i := range in.Sites {
		r := &in.Sites[i].Reservoir
		if r.Step = min(tidy(r.Step*step/in.Reservoir.Step), cmp.Or(r.MaxRelease, math.Inf(1))); r.Capacity > 0 {
			r.Step = min(r.Step, r.Capacity)
		}
	}
	in.Reservoir.Step = step
}

// FinerStep is half the main lake's step.
func (r *Report) FinerStep() float64 { return r.Grid.Step / 2 }

// FinerLakes lists the sites whose steps are halved to check the grid: all the lakes, unless that would make too many
// storages. It is then the one with the promised level, or else the main one.
func (r *Report) FinerLakes() []int {
	const mostStorages = 20_000
	lakes, storages := r.Instance.Lakes(), 2*r.Grid.Storages
	for _, site := range lakes[1:] {
		storages *= 2 * (*r.Grid.Sites)[site-1].Storages
	}
	if lead := leadOf(r.Instance); storages > mostStorages && lead >= 0 {
		return []int{r.Instance.SiteNamed(r.Instance.Guarantees[lead].Site)}
	} else if storages > mostStorages {
		return lakes[:1]
	}
	return lakes
}

// FinerGrid returns the instance whose Preview is to be given to [Report.JudgeGrid].
func (r *Report) FinerGrid() solver.Instance {
	in := r.AsSolved()
	switch lakes := r.FinerLakes(); {
	case len(lakes) == len(in.Lakes()):
		setStep(&in, r.FinerStep())
	case lakes[0] == 0:
		in.Reservoir.Step /= 2
	default:
		in.Sites[lakes[0]-1].Reservoir.Step /= 2
	}
	// A preview solves no map or long run and simulates nothing, so their size must not refuse it.
	in.Viability, in.LongRun, in.Simulation.Years = solver.ViabilitySettings{}, new(false), new(0)
	in.Cautious = nil
	return in
}
