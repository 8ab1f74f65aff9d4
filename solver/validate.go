package solver

import (
	"fmt"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/forebay-hydro/forebay/solver/internal/promise"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Limits on what an instance may hold, all far above what a real study needs.
const (
	maxStages      = 1000
	maxRegimes     = 64
	maxGuarantees  = promise.Most
	maxOutcomes    = 20_000
	maxMapLevels   = 1000
	maxMapGains    = 2000
	maxYears       = 100_000_000
	maxIterations  = 100_000
	maxNameLength  = 200
	maxTextLength  = 5000
	maxTyped       = 20_000
	maxTypedLength = 100_000
	// maxMagnitude keeps every product of inputs finite and every sum meaningful.
	maxMagnitude = 1e15
	minCapacity  = 1e-6
)

var currencyCode = regexp.MustCompile(`^[A-Za-z]{3}$`)

// checker collects the faults of one instance.
type checker struct {
	in     *Instance
	faults FieldErrors
	// gauge checks the numbers that are the same in any units.
	gauge
	// sites follow the instance's Valley.
	sites []*siteChecker
}

// validate reports every fault that can be seen without solving.
func validate(in *Instance) error {
	c := &checker{in: in}
	c.gauge = c.of("")
	if !c.converted() {
		return c.faults
	}
	c.header()
	if !c.valley() {
		return c.faults
	}
	c.regimes()
	c.stages()
	c.guarantees()
	c.viability()
	c.settings()
	c.policies()
	c.stresses()
	c.now()
	c.forecast()
	return c.faults.Err()
}

// storage checks a volume that the lake must be able to hold.
func (c *siteChecker) storage(field, subject string, value float64) bool {
	if capacity := c.site.Reservoir.Capacity; (capacity > 0 || c.isPlant()) && value > capacity {
		c.faults.Add(field, "%s (%.10g) is above the capacity (%.10g).", subject, units.Volume.Of(value), units.Volume.Of(capacity))
		return false
	}
	return c.of(units.Volume).nonNegative(field, subject, value)
}

func (c *checker) probability(field string, value float64) {
	if value > 1 && value <= 100 {
		c.faults.Add(field, "A probability runs from 0 to 1: write %s for %s%%.", number(value/100), number(value))
	} else {
		c.within(field, "The probability", value, 0, 1)
	}
}

func (c *checker) text(field, value string, limit int) {
	if utf8.RuneCountInString(value) > limit {
		c.faults.Add(field, "This text is longer than %d characters.", limit)
	}
}

func (c *checker) count(field, things string, n, limit int) bool {
	if n > limit {
		c.faults.Add(field, "There are %d %s; the limit is %d.", n, things, limit)
	}
	return n <= limit
}

// oneOf checks a choice that may be left out.
func oneOf[T ~string](c *checker, field string, value T, choices ...T) {
	if value != "" && !slices.Contains(choices, value) {
		c.faults.Add(field, "%.40q is not one of %q.", value, choices)
	}
}

func (c *checker) header() {
	if v := c.in.Version; v != 0 && v != FormatVersion {
		c.faults.Add("version", "This Forebay reads format %d, not %d.", FormatVersion, v)
	}
	c.text("name", c.in.Name, maxNameLength)
	c.text("description", c.in.Description, maxTextLength)
	if c.in.Currency != "" && !currencyCode.MatchString(c.in.Currency) {
		c.faults.Add("currency", "The currency must be a three-letter code such as EUR.")
	}
	oneOf(c, "units", c.in.Units, units.ChooseMetric, units.ChooseUS)
	if c.count("typed", "typed texts", len(c.in.Typed), maxTyped) {
		for i, typed := range c.in.Typed {
			c.text(fmt.Sprintf("typed[%d].field", i), typed.Field, maxNameLength)
			c.text(fmt.Sprintf("typed[%d].text", i), typed.Text, maxTypedLength)
		}
	}
}

// converted refuses flows and dated levels, which only the stages' dates turn into volumes.
func (c *checker) converted() bool {
	unconverted := func(s Site) bool {
		r, p := s.Reservoir, valueOr(s.Practice, Practice{})
		return r.MaxFlow != 0 || r.MaxSpillFlow != 0 || len(r.MaxFlows)+len(r.MaxLevels)+len(p.Flows)+len(p.RuleLevels) > 0 ||
			s.Pump != nil && s.Pump.MaxFlow != 0 || slices.ContainsFunc(s.Demands, func(d Demand) bool { return len(d.Flows) > 0 })
	}
	if slices.ContainsFunc(c.in.Valley(), unconverted) || slices.ContainsFunc(c.in.Guarantees, func(g Guarantee) bool { return len(g.MaxFlows) > 0 }) {
		c.faults.Add("", "Flows and levels by date must first become volumes: use study.Check or study.InVolumes.")
	}
	return len(c.faults) == 0
}

func (c *siteChecker) reservoir() {
	r := c.site.Reservoir
	sized := c.of(units.Volume).positive("reservoir.capacity", "The capacity", r.Capacity) &&
		c.of(units.Volume).within("reservoir.capacity", "The capacity", r.Capacity, minCapacity, maxMagnitude)
	c.storage("reservoir.initial", "The initial storage", r.Initial)
	sized = c.of(units.Volume).positive("reservoir.max_release", "The largest release", r.MaxRelease) && sized
	if c.of(units.Volume).nonNegative("reservoir.step", "The grid step", r.Step) && sized && r.Step > min(r.Capacity, r.MaxRelease) {
		c.faults.Add("reservoir.step", "The grid step (%.10g) must not exceed the capacity or the largest release.", units.Volume.Of(r.Step))
	}
}

func (c *siteChecker) economics() {
	p, yield := c.site.Production, c.of(units.Yield).endingIn(units.Volume)
	if len(p.Curve) == 0 {
		yield.positive("production.mwh_per_hm3", "The energy per", p.MWhPerHm3)
	} else {
		yield.nonNegative("production.mwh_per_hm3", "The energy per", p.MWhPerHm3)
		c.curve(p.Curve)
	}
	c.of(units.PerVolumeSquared).nonNegative("production.quadratic_cost", "The quadratic cost", p.QuadraticCost)
}

func (c *siteChecker) finalValue() {
	final := c.site.FinalValue
	oneOf(c.checker, "final_value.kind", final.Kind, FinalNone, FinalLinear, FinalShortfallPenalty, FinalSurplusBonus, FinalCyclic, FinalSustained)
	coefficient := c.of(units.PerVolumeSquared)
	if final.Kind == FinalLinear {
		coefficient.kind = units.PerVolume
	}
	if coefficient.nonNegative("final_value.coefficient", "The coefficient", final.Coefficient) && final.Kind == "" && final.Coefficient != 0 {
		c.faults.Add("final_value.kind", "A coefficient is given, but not the kind of final value.")
	}
	switch together := c.sites[0].site.FinalValue.Kind.fromLaterYears(); {
	case c.number == 0:
	case final.Kind.fromLaterYears():
		c.faults.Add("final_value.kind", "A final value from later years is chosen for the main lake alone, and then values all the lakes together.")
	case together && final.Kind != "" && final.Kind != FinalNone:
		c.faults.Add("final_value.kind", "The main lake's final value comes from later years, and already values this lake's water: leave this one out.")
	}
	if final.Target != nil {
		c.storage("final_value.target", "The target", *final.Target)
	}
}

func (k FinalKind) fromLaterYears() bool { return k == FinalCyclic || k == FinalSustained }

func (c *checker) guarantees() {
	if !c.count("guarantees", "guarantees", len(c.in.Guarantees), maxGuarantees) {
		return
	}
	for i, g := range c.in.Guarantees {
		field := fmt.Sprintf("guarantees[%d]", i)
		c.text(field+".name", g.Name, maxNameLength)
		c.dates(field+".at", g.At)
		c.probability(field+".probability", g.Probability)
		c.of(units.PerVolume).nonNegative(field+".shortfall_cost", "The cost of a shortfall", g.ShortfallCost)
		switch site := c.in.SiteNamed(g.Site); {
		case site < 0:
			c.unknownSite(field+".site", g.Site)
		case g.CapsOutflow():
			c.outflowCap(field, g)
		case c.sites[site].isPlant():
			c.faults.Add(field+".site", "“%s” has no storage, and so no level to keep: choose a lake, or cap its outflow.", g.Site)
		default:
			c.sites[site].limits(field, g)
		}
	}
}

func (g Guarantee) hasFloor() bool   { return g.MinStorage != nil || g.MinLevel != nil }
func (g Guarantee) hasCeiling() bool { return g.MaxStorage != nil || g.MaxLevel != nil }

func (c *checker) outflowCap(field string, g Guarantee) {
	if g.hasFloor() || g.hasCeiling() {
		c.faults.Add(field+".max_outflows", "A guarantee either keeps a level or caps the outflow: make two guarantees of this one.")
	}
	c.volumes(field+".max_outflows", "The largest outflow", g.MaxOutflows)
}

func (c *siteChecker) limits(field string, g Guarantee) {
	if !g.hasFloor() && !g.hasCeiling() {
		c.faults.Add(field+".min_storage", "Give the lowest storage to keep, the highest, or both.")
	}
	floor, _ := c.limit(field+".min_", "The level to keep", g.MinStorage, g.MinLevel)
	ceiling, at := c.limit(field+".max_", "The ceiling", g.MaxStorage, g.MaxLevel)
	if floor != nil && ceiling != nil && *ceiling < *floor {
		c.faults.Add(at, "The ceiling (%.10g) is below the floor (%.10g).", units.Volume.Of(*ceiling), units.Volume.Of(*floor))
	}
}

// limit checks a floor or ceiling given in hm³ or in metres. It returns its storage, if sound, and its field.
func (c *siteChecker) limit(prefix, subject string, storage, level *float64) (*float64, string) {
	switch {
	case storage != nil && level != nil:
		c.faults.Add(prefix+"level", "%s is given both in %s and in %#s: keep one.", subject, units.Volume, units.Level)
	case storage != nil && c.storage(prefix+"storage", subject, *storage):
		return storage, prefix + "storage"
	case level != nil && c.level(prefix+"level", subject, *level):
		return new(c.site.Reservoir.Table.Storage(*level)), prefix + "level"
	}
	return nil, ""
}

func (c *checker) dates(field string, dates []int) {
	if len(dates) == 0 {
		c.faults.Add(field, "Choose at least one date.")
	}
	stages := len(c.in.Stages)
	for _, date := range dates {
		if stages > 0 && (date < 1 || date > stages) {
			c.faults.Add(field, "Date %d is outside the year: dates run from 1, the end of the first stage, to %d.", date, stages)
			return
		}
	}
}

func (c *checker) viability() {
	v := c.in.Viability
	if v.Gain != nil {
		c.finite("viability.gain", "The gain threshold", *v.Gain)
	}
	if v.Probability != nil {
		c.probability("viability.probability", *v.Probability)
	}
	c.nonNegative("viability.gain_step", "The gain step", v.GainStep)
	if c.nonNegative("viability.bound_step", "The step of the bounds", v.BoundStep) && v.BoundStep > 0 && v.GainStep > 0 {
		c.faults.Add("viability.bound_step", "A gain step is the step of the bounds too: keep one of the two.")
	}
	if step, finest := v.InterpolationStep, max(v.GainStep, v.BoundStep); c.nonNegative("viability.interpolation_step", "The interpolation step", step) && step > 0 && step < finest {
		c.faults.Add("viability.interpolation_step", "The interpolation step (%.10g) must be at least the step on which gains are rounded (%.10g).", step, finest)
	}
	if c.count("viability.levels", "levels", len(v.Levels), maxMapLevels) {
		lake := c.mappedLake()
		for i, level := range v.Levels {
			lake.storage(fmt.Sprintf("viability.levels[%d]", i), "A level of the map", level)
		}
	}
	if c.count("viability.gains", "gains", len(v.Gains), maxMapGains) {
		for i, gain := range v.Gains {
			c.finite(fmt.Sprintf("viability.gains[%d]", i), "A gain of the map", gain)
		}
	}
}

// mappedLake is that of the limit which the map varies: the first floor, or else the first ceiling.
func (c *checker) mappedLake() *siteChecker {
	for _, has := range []func(Guarantee) bool{Guarantee.hasFloor, Guarantee.hasCeiling} {
		if i := slices.IndexFunc(c.in.Guarantees, has); i >= 0 {
			return c.sites[max(0, c.in.SiteNamed(c.in.Guarantees[i].Site))]
		}
	}
	return c.sites[0]
}

func (c *checker) settings() {
	oneOf(c, "timing", c.in.Timing, HazardDecision, DecisionHazard)
	if c.in.Timing == DecisionHazard && (len(c.in.Sites) > 0 || c.in.Pump != nil || slices.ContainsFunc(c.in.Guarantees, Guarantee.CapsOutflow)) {
		c.faults.Add("timing", "Planning a release before the inflow is known is offered for one lake only, without a pump or a cap on its outflow.")
	}
	method := c.in.Method
	oneOf(c, "method.search", method.Search, SearchExact, SearchUzawa)
	oneOf(c, "method.tie_break", method.TieBreak, TieExpectedGain, TieFirstMaximum)
	if method.Search == SearchUzawa && len(c.in.Promises()) > 1 {
		c.faults.Add("method.search", "Uzawa's method is offered for one guarantee only: choose the exact search.")
	}
	c.nonNegative("method.uzawa_step", "Uzawa's step", method.UzawaStep)
	c.within("method.max_iterations", "The number of iterations", float64(method.MaxIterations), 0, maxIterations)
	if years := c.in.Simulation.Years; years != nil {
		c.within("simulation.years", "The number of simulated years", float64(*years), 0, maxYears)
	}
}

// number writes a value for a message, without the noise of binary fractions.
func number(value float64) string { return fmt.Sprintf("%.10g", value) }
