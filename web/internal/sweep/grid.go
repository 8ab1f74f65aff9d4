// Package sweep turns one instance and ranges for one or two of its numbers into many instances.
package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/forebay-hydro/forebay/solver"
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

// Corners returns the points at which every range is at one of its ends.
func (g Grid) Corners() []int {
	last := g.Size() - 1
	corners := []int{0, g[0].Count - 1, last - (g[0].Count - 1), last}
	slices.Sort(corners)
	return slices.Compact(corners)
}

func (g Grid) validate() error {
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
	return faults.Err()
}

// FieldPath names a part of the i-th range in a solver.FieldError.
func FieldPath(i int, part string) string { return fmt.Sprintf("parameters[%d].%s", i, part) }

// Expand returns the instance at each point, named after its values. The instances share what does
// not vary with base, and are not checked. The error is a solver.FieldErrors.
func (g Grid) Expand(base solver.Instance) ([]solver.Instance, error) {
	if err := g.validate(); err != nil {
		return nil, err
	}
	instances := make([]solver.Instance, g.Size())
	for index := range instances {
		instance := base
		for i, value := range g.Point(index) {
			if err := set(&instance, g[i].Field, value); err != nil {
				return nil, solver.FieldErrors{{Field: FieldPath(i, "field"), Message: err.Error()}}
			}
		}
		// Both parts are cut, so that the whole stays within a name's limit.
		instance.Name = fmt.Sprintf("%.90s: %.108s", cmp.Or(base.Name, "Sweep"), g.Describe(base, index))
		instances[index] = instance
	}
	return instances, nil
}
