package sweep

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/forebay-hydro/forebay/components/format"
	"github.com/forebay-hydro/forebay/solver"
)

// Parameter is a number of an instance, in a planner's words.
type Parameter struct {
	Field, Label string
	// Unit is "%" for a probability, whose Value still runs from 0 to 1.
	Unit  string
	Value float64
}

// Format writes a value of the parameter with its unit.
func (p Parameter) Format(value float64) string {
	switch p.Unit {
	case "%":
		return format.Number(100*value) + "%"
	case "":
		return format.Number(value)
	}
	return format.Quantity(value, p.Unit)
}

// InSentence returns the label without its capital.
func (p Parameter) InSentence() string { return strings.ToLower(p.Label[:1]) + p.Label[1:] }

// Parameters lists the numbers of an instance that planners most often vary.
func Parameters(instance solver.Instance) []Parameter {
	var all []Parameter
	for i, guarantee := range instance.Guarantees {
		path, of := fmt.Sprintf("guarantees[%d].", i), ""
		if len(instance.Guarantees) > 1 {
			of = " (" + cmp.Or(guarantee.Name, fmt.Sprintf("guarantee %d", i+1)) + ")"
		}
		all = append(all, Parameter{path + "probability", "Probability promised" + of, "%", guarantee.Probability})
		limit := func(field, label, unit string, value *float64) {
			if value != nil {
				all = append(all, Parameter{path + field, label + of, unit, *value})
			}
		}
		limit("min_storage", "Storage to keep", "hm³", guarantee.MinStorage)
		limit("max_storage", "Storage not to pass", "hm³", guarantee.MaxStorage)
		limit("min_level", "Level to keep", "m", guarantee.MinLevel)
		limit("max_level", "Level not to pass", "m", guarantee.MaxLevel)
		all = append(all, Parameter{path + "shortfall_cost", "Cost of a shortfall" + of, "per hm³", guarantee.ShortfallCost})
	}
	all = append(all,
		Parameter{"reservoir.initial", "Storage at the start", "hm³", instance.Reservoir.Initial},
		Parameter{"reservoir.capacity", "Capacity", "hm³", instance.Reservoir.Capacity},
		Parameter{"reservoir.max_release", "Largest release", "hm³", instance.Reservoir.MaxRelease},
	)
	if yield := instance.Production.MWhPerHm3; yield > 0 {
		all = append(all, Parameter{"production.mwh_per_hm3", "Yield", "MWh/hm³", yield})
	}
	if power := instance.Production.MaxPower; power > 0 {
		all = append(all, Parameter{"production.max_power", "Power limit", "MW", power})
	}
	if coefficient := instance.FinalValue.Coefficient; coefficient != 0 {
		all = append(all, Parameter{"final_value.coefficient", "Coefficient of the final value", "", coefficient})
	}
	if gain := instance.Viability.Gain; gain != nil {
		all = append(all, Parameter{"viability.gain", "Gain to reach", instance.Currency, *gain})
	}
	return all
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

// Describe names a point, such as "probability promised 90%, capacity 80 hm³".
func (g Grid) Describe(instance solver.Instance, index int) string {
	values := g.Point(index)
	parts := make([]string, len(g))
	for i, p := range g.Parameters(instance) {
		parts[i] = p.InSentence() + " " + p.Format(values[i])
	}
	return strings.Join(parts, ", ")
}
