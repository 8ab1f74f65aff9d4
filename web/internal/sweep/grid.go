// Package sweep turns one instance and ranges for one or two of its numbers into many instances.
package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/forebay-hydro/forebay/solver"
	"github.com/forebay-hydro/forebay/solver/units"
)

// The largest sweep.
const (
	MaxParameters = 2
	MaxRuns       = 1000
)

// Range gives Count evenly spaced values to one number of an instance.
type Range struct {
	// Field is a JSON path, such as guarantees[0].probability.
	Field string  `json:"field"`
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Count int     `json:"count"`
}

// Value returns the i-th value, rounded so that 0.1 + 0.2 is 0.3.
func (r Range) Value(i int) float64 {
	share := float64(i) / float64(r.Count-1)
	value := r.From*(1-share) + r.To*share
	if math.Abs(value) < 1e-12*math.Abs(r.To-r.From) {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 12, 64), 64)
	return rounded
}

// Grid is every combination of its ranges' values. The first range varies fastest.
type Grid []Range

// GainField is the path of the gain target.
const GainField = "viability.gain"

// Index returns the place of the range that varies a field, or -1.
func (g Grid) Index(field string) int {
	return slices.IndexFunc(g, func(r Range) bool { return r.Field == field })
}

// Size is the number of points of a valid grid.
func (g Grid) Size() int {
	size := 1
	for _, r := range g {
		size *= r.Count
	}
	return size
}

// Point returns each range's value at a point.
func (g Grid) Point(index int) []float64 {
	values := make([]float64, len(g))
	for i, r := range g {
		values[i] = r.Value(index % r.Count)
		index /= r.Count
	}
	return values
}

func (g Grid) faults() solver.FieldErrors {
	var faults solver.FieldErrors
	if len(g) == 0 || len(g) > MaxParameters {
		faults.Add("parameters", "A sweep varies one or two parameters.")
		return faults
	}
	for i, r := range g {
		if r.Count < 2 || r.Count > MaxRuns {
			faults.Add(FieldPath(i, "count"), "Give from 2 to %d values.", MaxRuns)
		}
		if r.From == r.To {
			faults.Add(FieldPath(i, "to"), "The range must end at another value than it starts.")
		}
		if i > 0 && r.Field == g[0].Field {
			faults.Add(FieldPath(i, "field"), "Choose two different parameters.")
		}
	}
	if faults == nil && g.Size() > MaxRuns {
		faults.Add("parameters", "These ranges make %d runs, and the limit is %d.", g.Size(), MaxRuns)
	}
	return faults
}

// Check lists the grid's own faults, and that of the first of its corners which solvable refuses.
// The error is a solver.FieldErrors.
func (g Grid) Check(base solver.Instance, solvable func(solver.Instance) error) error {
	faults := g.faults()
	if len(g) == 0 || len(g) > MaxParameters || len(g) > 1 && g[0].Field == g[1].Field {
		return faults
	}
	ends := slices.Clone(g)
	for i := range ends {
		ends[i].Count = 2
	}
	for corner := range ends.Size() {
		instance, err := ends.instance(base, corner)
		if err != nil {
			return append(faults, err...)
		}
		if err := solvable(instance); err != nil {
			faults.Add("parameters", "The run with %s cannot be solved. %v", ends.Describe(base, corner), unworded(err))
			break
		}
	}
	return faults.Err()
}

// unworded is an error's text, with the quantities of its faults left to be worded for the reader.
func unworded(err error) units.Message {
	faults, ok := errors.AsType[solver.FieldErrors](err)
	if !ok {
		return units.Messagef("%v", err)
	}
	var all units.Message
	for i, fault := range faults {
		line := fault.Unworded()
		if fault.Field != "" {
			line = units.Messagef("%s: %s", fault.Field, line)
		}
		if i > 0 {
			line = units.Messagef("%s\n%s", all, line)
		}
		all = line
	}
	return all
}

// FieldPath names a part of the i-th range in a solver.FieldError.
func FieldPath(i int, part string) string { return fmt.Sprintf("parameters[%d].%s", i, part) }

// Expand returns the instance at each point, named after its values. The instances share what does
// not vary with base, and are not checked. The error is a solver.FieldErrors.
func (g Grid) Expand(base solver.Instance) ([]solver.Instance, error) {
	if err := g.faults().Err(); err != nil {
		return nil, err
	}
	instances := make([]solver.Instance, g.Size())
	for index := range instances {
		var faults solver.FieldErrors
		if instances[index], faults = g.instance(base, index); faults != nil {
			return nil, faults
		}
	}
	return instances, nil
}

func (g Grid) instance(base solver.Instance, index int) (solver.Instance, solver.FieldErrors) {
	instance := base
	for i, value := range g.Point(index) {
		if err := set(&instance, g[i].Field, value); err != nil {
			return instance, solver.FieldErrors{{Field: FieldPath(i, "field"), Message: err.Error()}}
		}
	}
	// Both parts are cut, so that the whole stays within a name's limit.
	instance.Name = fmt.Sprintf("%.90s: %.108s", cmp.Or(base.Name, "Sweep"), g.Describe(base, index))
	return instance, nil
}
