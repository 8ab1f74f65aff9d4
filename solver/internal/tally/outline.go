package tally

import "math"

// Corner has the shares of all values that are at least Value, or at the foot of a step above it: any, and those that are not marked.
type Corner struct{ Value, All, Unmarked float64 }

// Outline returns the few corners of a line that stays within tolerance of both staircases of shares. One is at
// the threshold, which values reach that are at most slack below it.
func (d Distribution) Outline(threshold, slack, tolerance float64) []Corner {
	line := thinner{tolerance: tolerance}
	last := len(d.values) - 1
	after := func(i int, value float64) Corner {
		all, marked := d.upTo[last], int(d.markedUpTo[last])
		if i >= 0 {
			all, marked = all-d.upTo[i], marked-int(d.markedUpTo[i])
		}
		return Corner{value, float64(all) / d.total(), float64(all-marked) / d.total()}
	}
	passed := false
	for i, value := range d.values {
		if !passed && value >= threshold-slack {
			passed = true
			line.add(after(i-1, min(threshold, value)))
			line.fix()
		}
		line.add(after(i-1, value))
		if i == 0 {
			line.fix() // so that what is sure reads as sure
		}
		line.add(after(i, value))
	}
	line.fix()
	if !passed {
		line.add(after(last, threshold))
		line.fix()
	}
	return line.corners
}

// thinner makes each straight piece as long as it can, in one pass over the points of a line.
type thinner struct {
	tolerance float64
	corners   []Corner
	// reach is the last point given. least and most bound the two slopes that pass near all since the last corner.
	reach       Corner
	least, most [2]float64
}

func (t *thinner) add(point Corner) {
	if len(t.corners) == 0 {
		t.reach = point
		t.fix()
		return
	}
	if !t.extends(point) {
		t.fix()
		t.extends(point)
	}
	t.reach = point
}

// extends reports whether the piece under way can end at the point, and narrows its slopes if so.
func (t *thinner) extends(point Corner) bool {
	from := t.corners[len(t.corners)-1]
	run, rises := point.Value-from.Value, [2]float64{point.All - from.All, point.Unmarked - from.Unmarked}
	if run == 0 {
		return true
	}
	if t.reach.Value == from.Value && from.All-t.reach.All > t.tolerance {
		return false // a step
	}
	for k, rise := range rises {
		if slope := rise / run; slope < t.least[k] || slope > t.most[k] {
			return false
		}
	}
	for k, rise := range rises {
		t.least[k], t.most[k] = max(t.least[k], (rise-t.tolerance)/run), min(t.most[k], (rise+t.tolerance)/run)
	}
	return true
}

// fix makes the last point a corner.
func (t *thinner) fix() {
	if n := len(t.corners); n == 0 || t.corners[n-1] != t.reach {
		t.corners = append(t.corners, t.reach)
	}
	t.least, t.most = [2]float64{math.Inf(-1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(1)}
}
