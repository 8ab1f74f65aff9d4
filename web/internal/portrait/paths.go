package portrait

import (
	"fmt"
	"slices"
	"strings"
)

// The drawing's own coordinates. It is stretched to the width of its card.
const (
	monthWidth = 40
	height     = 150
	// headroom is kept above the highest point.
	headroom = 14
)

type point struct{ x, y float64 }

// points puts each month at its middle, on a scale from zero to the highest of tops. The line runs
// on, level, past both edges.
func points(values, tops []float64) []point {
	var all []point
	for m := -1; m <= len(values); m++ {
		all = append(all, point{(float64(m) + 0.5) * monthWidth, height - (height-headroom)*values[min(max(m, 0), len(values)-1)]/slices.Max(tops)})
	}
	return all
}

// curve is a Catmull-Rom spline through the points, as the part of a path after its first command.
func curve(through []point) string {
	var path strings.Builder
	at := func(i int) point { return through[min(max(i, 0), len(through)-1)] }
	fmt.Fprintf(&path, "%.0f %.1f", at(0).x, at(0).y)
	for i := range len(through) - 1 {
		before, from, to, after := at(i-1), at(i), at(i+1), at(i+2)
		fmt.Fprintf(&path, "C%.0f %.1f %.0f %.1f %.0f %.1f",
			from.x+(to.x-before.x)/6, from.y+(to.y-before.y)/6, to.x-(after.x-from.x)/6, to.y-(after.y-from.y)/6, to.x, to.y)
	}
	return path.String()
}

func (y Year) inflowPath() string { return "M" + curve(points(y.inflow, y.high)) }

func (y Year) pricePath() string { return "M" + curve(points(y.price, y.price)) }

func (y Year) bandPath() string {
	back := points(y.low, y.high)
	slices.Reverse(back)
	return "M" + curve(points(y.high, y.high)) + "L" + curve(back) + "Z"
}

func (y Year) promisePath() string {
	var path strings.Builder
	for m, is := range y.promised {
		if is {
			fmt.Fprintf(&path, "M%d 0h%dv%dh-%[2]dZ", m*monthWidth, monthWidth, height)
		}
	}
	return path.String()
}
