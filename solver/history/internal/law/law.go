// Package law turns samples into small finite laws that keep their mean.
package law

import (
	"cmp"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver"
)

// Atom is a value with a relative weight.
type Atom struct{ Value, Weight float64 }

// Equal gives each value the weight 1.
func Equal(values []float64) []Atom {
	atoms := make([]Atom, len(values))
	for i, v := range values {
		atoms[i] = Atom{v, 1}
	}
	return atoms
}

// Mean is the weighted mean of atoms.
func Mean(atoms []Atom) float64 {
	var sum, total float64
	for _, a := range atoms {
		sum += a.Value * a.Weight
		total += a.Weight
	}
	return sum / total
}

// Compact returns a law of at most size values with the mean of atoms. It merges neighbours,
// always the pair that loses least variance on the given scale (Ward's rule), so that rare
// extremes keep a value of their own. A logarithmic scale spends the values on the low end.
func Compact(atoms []Atom, size int, scale func(float64) float64) *solver.Distribution {
	atoms = slices.DeleteFunc(slices.Clone(atoms), func(a Atom) bool { return a.Weight <= 0 })
	slices.SortFunc(atoms, func(a, b Atom) int { return cmp.Compare(a.Value, b.Value) })
	loss := func(i int) float64 {
		a, b := atoms[i], atoms[i+1]
		apart := scale(b.Value) - scale(a.Value)
		return apart * apart * a.Weight * b.Weight / (a.Weight + b.Weight)
	}
	losses := make([]float64, len(atoms)-1)
	for i := range losses {
		losses[i] = loss(i)
	}
	for len(losses) > 0 {
		least := slices.Min(losses)
		if len(atoms) <= size && least > 0 {
			break
		}
		i := max(slices.Index(losses, least), 0)
		atoms[i] = Atom{Mean(atoms[i : i+2]), atoms[i].Weight + atoms[i+1].Weight}
		atoms = slices.Delete(atoms, i+1, i+2)
		losses = slices.Delete(losses, i, i+1)
		for j := max(i-1, 0); j < min(i+1, len(losses)); j++ {
			losses[j] = loss(j)
		}
	}
	var total float64
	for _, a := range atoms {
		total += a.Weight
	}
	law := &solver.Distribution{}
	for _, a := range atoms {
		law.Values = append(law.Values, a.Value)
		law.Weights = append(law.Weights, a.Weight/total)
	}
	return law
}

// Linear is the scale on which all differences count alike.
func Linear(v float64) float64 { return v }

// Logarithmic returns a scale for volumes of about the given mean, which may include zero.
func Logarithmic(mean float64) func(float64) float64 {
	shift := max(mean/20, math.SmallestNonzeroFloat64)
	return func(v float64) float64 { return math.Log(v + shift) }
}

// Scaled multiplies every value.
func Scaled(atoms []Atom, factor float64) []Atom { return moved(atoms, factor, 0) }

func moved(atoms []Atom, factor, shift float64) []Atom {
	out := make([]Atom, len(atoms))
	for i, a := range atoms {
		out[i] = Atom{a.Value*factor + shift, a.Weight}
	}
	return out
}

// Recentre returns a function that takes values like the given ones to a new mean. It keeps their
// ratios, or their differences where ratios mean little: around zero and below.
func Recentre(atoms []Atom, mean float64) func([]Atom) []Atom {
	sizes := slices.Clone(atoms)
	for i := range sizes {
		sizes[i].Value = math.Abs(sizes[i].Value)
	}
	now := Mean(atoms)
	if mean > 0 && now > Mean(sizes)/2 {
		return func(atoms []Atom) []Atom { return moved(atoms, mean/now, 0) }
	}
	return func(atoms []Atom) []Atom { return moved(atoms, 1, mean-now) }
}

// Atoms lists a law's values with their weights.
func Atoms(d *solver.Distribution) []Atom {
	atoms := make([]Atom, len(d.Values))
	for i, v := range d.Values {
		atoms[i] = Atom{v, d.Weights[i]}
	}
	return atoms
}

// Pick returns the index at which weights that add up to 1 pass u.
func Pick(weights []float64, u float64) int {
	for i, w := range weights {
		if u -= w; u < 0 {
			return i
		}
	}
	return len(weights) - 1
}
