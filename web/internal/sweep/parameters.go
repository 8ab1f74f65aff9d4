package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// Parameter is a number of an instance, in a planner's words.
type Parameter struct {
	Field, Label string
	// Kind is empty for a number that is the same in any units. Unit is then its own: a currency, or
	// "%" for a probability, whose Value still runs from 0 to 1. A rate of money has a Kind and a currency.
	Kind  units.Kind
	Unit  string
	Value float64
	// Site is the one of the valley whose storages and levels it is held against.
	Site int
}

// Symbol names the parameter's unit in a system.
func (p Parameter) Symbol(system units.System) string {
	if each, isRate := strings.CutPrefix(system.Symbol(p.Kind), "/"); isRate {
		return strings.TrimSpace(p.Unit + " per " + each)
	}
	return cmp.Or(p.Unit, system.Symbol(p.Kind))
}

// Format writes a value of the parameter with its unit.
func (p Parameter) Format(system units.System, value float64) string {
	digits := 4
	if p.Unit == "%" {
		return units.Significant(100*value, digits) + "%"
	}
	if system.Symbol(p.Kind) != units.Metric.Symbol(p.Kind) {
		digits = 8 // a converted figure has been rounded already
	}
	return strings.TrimSpace(units.Significant(system.Rounded(p.Kind.Of(value)), digits) + "\u00a0" + p.Symbol(system))
}

// InSentence returns the label without its capital.
func (p Parameter) InSentence() string { return strings.ToLower(p.Label[:1]) + p.Label[1:] }

// Parameters lists the numbers of an instance that planners most often vary.
func Parameters(instance solver.Instance) []Parameter {
	var all []Parameter
	for i := range instance.Guarantees {
		all = append(all, ofGuarantee(instance, i)...)
	}
	demands, sites := instance.AllDemands()
	for i, demand := range demands {
		path := fmt.Sprintf("%sdemands[%d].", solver.SitePath(sites[i]), i-slices.Index(sites, sites[i]))
		l := list{site: sites[i], path: path, of: " (" + cmp.Or(demand.Name, fmt.Sprintf("demand %d", i+1)) + ")"}
		if demand.Probability != nil {
			l.add("probability", "Probability of full supply", "", "%", *demand.Probability)
		}
		if demand.Probability != nil || demand.ShortageCost > 0 {
			l.add("shortage_cost", "Cost of a shortage", units.PerVolume, instance.Currency, demand.ShortageCost)
		}
		all = append(all, l.all...)
	}
	for site := range instance.Valley() {
		all = append(all, ofSite(instance, site)...)
	}
	if gain := instance.Viability.Gain; gain != nil && instance.HasGainTargets() {
		all = append(all, Parameter{Field: GainField, Label: "Gain to reach", Unit: instance.Currency, Value: *gain})
	}
	return all
}

// list collects the parameters of one part of an instance. Path starts their fields, and of ends their labels.
type list struct {
	site     int
	path, of string
	all      []Parameter
}

func (l *list) add(field, label string, kind units.Kind, unit string, value float64) {
	l.all = append(l.all, Parameter{l.path + field, label + l.of, kind, unit, value, l.site})
}

// addPositive passes over what the instance leaves out.
func (l *list) addPositive(field, label string, kind units.Kind, value float64) {
	if value > 0 {
		l.add(field, label, kind, "", value)
	}
}

func ofGuarantee(instance solver.Instance, i int) []Parameter {
	guarantee := instance.Guarantees[i]
	l := list{site: max(0, instance.SiteNamed(guarantee.Site)), path: fmt.Sprintf("guarantees[%d].", i)}
	if len(instance.Promises()) > 1 {
		l.of = " (" + cmp.Or(guarantee.Name, fmt.Sprintf("guarantee %d", i+1)) + ")"
	} else if len(instance.Sites) > 0 {
		l.of = " (" + instance.SiteLabel(l.site) + ")"
	}
	l.add("probability", "Probability promised", "", "%", guarantee.Probability)
	limit := func(field, label string, kind units.Kind, value *float64) {
		if value != nil {
			l.add(field, label, kind, "", *value)
		}
	}
	limit("min_storage", "Storage to keep", units.Volume, guarantee.MinStorage)
	limit("max_storage", "Storage not to pass", units.Volume, guarantee.MaxStorage)
	limit("min_level", "Level to keep", units.Level, guarantee.MinLevel)
	limit("max_level", "Level not to pass", units.Level, guarantee.MaxLevel)
	// A cap that changes through the year is no one number.
	if len(guarantee.MaxFlows) == 1 {
		limit("max_flows[0]", "Outflow not to pass", units.Flow, &guarantee.MaxFlows[0])
	} else if len(guarantee.MaxOutflows) == 1 {
		limit("max_outflows[0]", "Outflow not to pass", units.Volume, &guarantee.MaxOutflows[0])
	}
	l.add("shortfall_cost", "Cost of a shortfall", units.PerVolume, instance.Currency, guarantee.ShortfallCost)
	return l.all
}

func ofSite(instance solver.Instance, number int) []Parameter {
	site, l := instance.Valley()[number], list{site: number}
	if len(instance.Sites) > 0 {
		l.of = " (" + instance.SiteLabel(number) + ")"
	}
	if number == 0 || site.IsLake() {
		l.addStart(instance)
	}
	l.path = solver.SitePath(number)
	l.addPositive("reservoir.capacity", "Capacity", units.Volume, site.Reservoir.Capacity)
	if lake := site.Reservoir; lake.MaxFlow != 0 {
		l.add("reservoir.max_flow", "Largest release", units.Flow, "", lake.MaxFlow)
	} else {
		l.add("reservoir.max_release", "Largest release", units.Volume, "", lake.MaxRelease)
	}
	if len(site.Production.Curve) == 0 {
		l.addPositive("production.mwh_per_hm3", "Yield", units.Yield, site.Production.MWhPerHm3)
	}
	l.addPositive("production.max_power", "Power limit", units.Power, site.Production.MaxPower)
	if pump := site.Pump; pump != nil {
		l.addPositive("pump.max_volume", "Largest lift", units.Volume, pump.MaxVolume)
		l.addPositive("pump.max_flow", "Largest lift", units.Flow, pump.MaxFlow)
		l.add("pump.efficiency", "Efficiency of pumping", "", "%", pump.Efficiency)
	}
	if final := site.FinalValue; final.Coefficient != 0 || final.Kind == solver.FinalLinear {
		kind := units.PerVolumeSquared
		if final.Kind == solver.FinalLinear {
			kind = units.PerVolume
		}
		l.add("final_value.coefficient", "Coefficient of the final value", kind, instance.Currency, final.Coefficient)
	}
	return l.all
}

// addStart adds the storage that the study starts the list's lake from.
func (l *list) addStart(instance solver.Instance) {
	switch now := instance.Now; {
	case now != nil && l.site > 0 && l.site <= len(now.SiteStorages):
		l.add(fmt.Sprintf("now.site_storages[%d]", l.site-1), "Today's storage", units.Volume, "", now.SiteStorages[l.site-1])
	case now != nil && l.site == 0 && now.Storage != nil:
		l.add("now.storage", "Today's storage", units.Volume, "", *now.Storage)
	case now != nil && l.site == 0 && now.Level != nil:
		l.add("now.level", "Today's level", units.Level, "", *now.Level)
	default:
		l.add(solver.SitePath(l.site)+"reservoir.initial", "Storage at the start", units.Volume, "", instance.Valley()[l.site].Reservoir.Initial)
	}
}

// Parameters returns the parameter of each range. One that the function Parameters does not list
// is labelled with its path.
func (g Grid) Parameters(instance solver.Instance) []Parameter {
	known := Parameters(instance)
	parameters := make([]Parameter, len(g))
	for i, r := range g {
		parameters[i] = Parameter{Field: r.Field, Label: r.Field}
		for _, p := range known {
			if p.Field == r.Field {
				parameters[i] = p
			}
		}
	}
	return parameters
}

// Describe names a point for a run's stored name, in the instance's units, such as "probability promised 90%, capacity 80 hm³".
func (g Grid) Describe(instance solver.Instance, index int) string {
	values := g.Point(index)
	parts := make([]string, len(g))
	for i, p := range g.Parameters(instance) {
		parts[i] = p.InSentence() + " " + p.Format(instance.Units.System(), values[i])
	}
	return strings.Join(parts, ", ")
}
