package chart

import (
	"slices"

	"github.com/forebay-hydro/forebay/solver/units"
)

// Measuring returns an axis for quantities of one kind, which are drawn and tabulated in a system's units.
func Measuring(name string, kind units.Kind, system units.System) Axis {
	return Axis{Name: name, Unit: system.Symbol(kind), kind: kind, system: system}
}

func (a Axis) show(v float64) float64 { return a.system.Value(a.kind.Of(v)) }

// Cell holds a value of the axis for a table, in the axis's unit.
func (a Axis) Cell(v float64) Cell { return Num(a.show(v)) }

// showAll is for values that a reader can pick, and so rounds them as the page's words do.
func (a Axis) showAll(values []float64) []float64 {
	shown := make([]float64, len(values))
	for i, v := range values {
		shown[i] = a.system.Rounded(a.kind.Of(v))
	}
	return shown
}

func showPoints(held []Point, x, y Axis) []Point {
	shown := make([]Point, len(held))
	for i, p := range held {
		shown[i] = Point{x.show(p.X), y.show(p.Y)}
	}
	return shown
}

func (a Axis) shown() Axis {
	if a.Min != nil {
		a.Min = new(a.show(*a.Min))
	}
	if a.Max != nil {
		a.Max = new(a.show(*a.Max))
	}
	a.Metres = showPoints(a.Metres, a, Measuring("", units.Level, a.system))
	return a
}

// shown returns a copy of the figure with every number in the unit of its axis.
func (f Figure) shown() Figure {
	x, y := f.X, f.Y
	if x.system == units.Metric && y.system == units.Metric && x.show(1) == 1 && y.show(1) == 1 {
		return f
	}
	f.X, f.Y, f.Series = x.shown(), y.shown(), slices.Clone(f.Series)
	for i := range f.Series {
		s := &f.Series[i]
		s.Points, s.rings = showPoints(s.Points, x, y), slices.Clone(s.rings)
		for k, ring := range s.rings {
			s.rings[k] = showPoints(ring, x, y)
		}
	}
	if s := f.Surface; s != nil {
		f.Surface = &Surface{X: x.showAll(s.X), Y: y.showAll(s.Y), Low: s.Low, High: s.High, SafeX: x.showAll(s.SafeX), Safe: s.Safe}
	}
	return f
}
