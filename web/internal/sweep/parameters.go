package sweep

import (
	"cmp"
	"fmt"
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
	for i, guarantee := range instance.Guarantees {
		path, of := fmt.Sprintf("guarantees[%d].", i), ""
		if len(instance.Promises()) > 1 {
			of = " (" + cmp.Or(guarantee.Name, fmt.Sprintf("guarantee %d", i+1)) + ")"
		}
		all = append(all, Parameter{path + "probability", "Probability promised" + of, "", "%", guarantee.Probability})
		limit := func(field, label string, kind units.Kind, value *float64) {
			if value != nil {
				all = append(all, Parameter{path + field, label + of, kind, "", *value})
			}
		}
		limit("min_storage", "Storage to keep", units.Volume, guarantee.MinStorage)
		limit("max_storage", "Storage not to pass", units.Volume, guarantee.MaxStorage)
		limit("min_level", "Level to keep", units.Level, guarantee.MinLevel)
		limit("max_level", "Level not to pass", units.Level, guarantee.MaxLevel)
		all = append(all, Parameter{path + "shortfall_cost", "Cost of a shortfall" + of, units.PerVolume, instance.Currency, guarantee.ShortfallCost})
	}
	for i, demand := range instance.Demands {
		path, of := fmt.Sprintf("demands[%d].", i), " ("+cmp.Or(demand.Name, fmt.Sprintf("demand %d", i+1))+")"
		if demand.Probability != nil {
			all = append(all, Parameter{path + "probability", "Probability of full supply" + of, "", "%", *demand.Probability})
		}
		if demand.Probability != nil || demand.ShortageCost > 0 {
			all = append(all, Parameter{path + "shortage_cost", "Cost of a shortage" + of, units.PerVolume, instance.Currency, demand.ShortageCost})
		}
	}
	all = append(all,
		start(instance),
		Parameter{"reservoir.capacity", "Capacity", units.Volume, "", instance.Reservoir.Capacity},
		largestRelease(instance.Reservoir),
	)
	if yield := instance.Production.MWhPerHm3; yield > 0 {
		all = append(all, Parameter{"production.mwh_per_hm3", "Yield", units.Yield, "", yield})
	}
	if power := instance.Production.MaxPower; power > 0 {
		all = append(all, Parameter{"production.max_power", "Power limit", units.Power, "", power})
	}
	if coefficient := instance.FinalValue.Coefficient; coefficient != 0 || instance.FinalValue.Kind == solver.FinalLinear {
		kind := units.PerVolumeSquared
		if instance.FinalValue.Kind == solver.FinalLinear {
			kind = units.PerVolume
		}
		all = append(all, Parameter{"final_value.coefficient", "Coefficient of the final value", kind, instance.Currency, coefficient})
	}
	if gain := instance.Viability.Gain; gain != nil {
		all = append(all, Parameter{GainField, "Gain to reach", "", instance.Currency, *gain})
	}
	return all
}

func largestRelease(lake solver.Reservoir) Parameter {
	if lake.MaxFlow != 0 {
		return Parameter{"reservoir.max_flow", "Largest release", units.Flow, "", lake.MaxFlow}
	}
	return Parameter{"reservoir.max_release", "Largest release", units.Volume, "", lake.MaxRelease}
}

// start is the storage that the study starts from.
func start(instance solver.Instance) Parameter {
	switch now := instance.Now; {
	case now != nil && now.Storage != nil:
		return Parameter{"now.storage", "Today's storage", units.Volume, "", *now.Storage}
	case now != nil && now.Level != nil:
		return Parameter{"now.level", "Today's level", units.Level, "", *now.Level}
	}
	return Parameter{"reservoir.initial", "Storage at the start", units.Volume, "", instance.Reservoir.Initial}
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
