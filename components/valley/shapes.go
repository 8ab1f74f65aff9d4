package valley

import "fmt"

// The shapes of a row, as path data.

func (r row) symbolY() int { return r.top + symbolTop }

func (r row) turbineY() int {
	if r.isLake {
		return r.symbolY() + lakeDepth + turbineGap
	}
	return r.symbolY() + turbineRadius
}

func (r row) joins() bool { return r.into != nil && r.into.x != r.x }

// river runs from the site to the one below, or out of the valley.
func (r row) river() string {
	start := fmt.Sprintf("M%d %d", r.x, r.symbolY()+turbineRadius)
	if !r.joins() {
		return fmt.Sprintf("%sV%d", start, r.mouthY()-4)
	}
	return fmt.Sprintf("%sV%dq0 8-8 8H%dq-8 0-8 8", start, r.bottom-12, r.into.x+8)
}

func (r row) mouthY() int {
	if r.into == nil {
		return r.turbineY() + rowFoot - 2
	}
	return r.into.symbolY() - 1
}

// mouth is the head of the river's arrow. One that joins another has none of its own.
func (r row) mouth() string { return fmt.Sprintf("M%d %dl-4-7h8z", r.x, r.mouthY()) }

// surface gives the height and the half-width of the lake at a share of its capacity.
func (r row) surface(share float64) (y, half float64) {
	return float64(r.symbolY()) + (1-share)*lakeDepth, lakeBed + share*(lakeTop-lakeBed)
}

func (r row) filled(share float64) string {
	y, half := r.surface(share)
	return fmt.Sprintf("M%.1f %.1fh%.1fL%d %dh%dz", float64(r.x)-half, y, 2*half, r.x+lakeBed, r.symbolY()+lakeDepth, -2*lakeBed)
}

func (r row) limit(share float64) string {
	y, half := r.surface(share)
	return fmt.Sprintf("M%.1f %.1fh%.1f", float64(r.x)-half-4, y, 2*half+8)
}

func circle(x, y, radius int) string {
	return fmt.Sprintf("M%d %da%d %[3]d 0 1 0 %d 0a%[3]d %[3]d 0 1 0 %[5]d 0z", x-radius, y, radius, 2*radius, -2*radius)
}

// turbine is a generator's symbol: a wave in a circle.
func (r row) turbine() string { return circle(r.x, r.turbineY(), turbineRadius) }

func (r row) wave() string { return fmt.Sprintf("M%d %dq2-5 4 0t4 0", r.x-4, r.turbineY()) }

// inflow comes in from the upper left.
func (r row) inflow() string {
	x, y := r.x-10, r.symbolY()-2
	if !r.isLake {
		x, y = r.x-7, r.symbolY()+1
	}
	return fmt.Sprintf("M%d %dl9 9m2 2l-2-6-4 4z", x-11, y-11)
}

// withdrawal leaves to the right.
func (r row) withdrawal() string {
	x, y := r.x+lakeBed+4, r.symbolY()+lakeDepth-4
	if !r.isLake {
		x, y = r.x+turbineRadius+2, r.turbineY()
	}
	return fmt.Sprintf("M%d %dh11m3 0l-5-2.5v5z", x, y)
}

const pumpOffset = 17

// pipe leads from the river below the turbine, through the pump, up into the lake.
func (r row) pipe() string {
	return fmt.Sprintf("M%d %dh%dV%dh7", r.x, r.turbineY()+12, -pumpOffset, r.symbolY()+lakeDepth-5)
}

func (r row) pump() string { return circle(r.x-pumpOffset, r.turbineY(), 6) }

func (r row) pumpArrow() string {
	return fmt.Sprintf("M%d %dl3.5 6.5h-7z", r.x-pumpOffset, r.turbineY()-4)
}

// weir is a cap on the outflow.
func (r row) weir() string { return fmt.Sprintf("M%d %dh22", r.x-11, r.turbineY()+16) }
