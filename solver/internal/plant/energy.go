package plant

import (
	"math"
	"slices"
)

// Point is the Energy of a stage that turbines a Volume at full head.
type Point struct{ Volume, Energy float64 }

// SetCurve gives the plant an energy curve. Its Yield becomes the best of any volume, and so stays a ceiling.
func (s *Spec) SetCurve(points []Point) {
	s.Yield = 0
	for _, p := range points {
		if p.Volume > 0 {
			s.Yield = max(s.Yield, p.Energy/p.Volume)
		}
	}
	volumes, useful := []float64{0}, []float64{0}
	for _, p := range slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return p.Volume == 0 }) {
		volumes, useful = append(volumes, p.Volume), append(useful, p.Energy/s.Yield)
	}
	s.useful = new(NewCurve(volumes, useful))
}

// usefulOf is the volume that would make the same energy at the best yield.
func (p *Plant) usefulOf(turbined float64) float64 {
	if p.Given.useful == nil {
		return turbined
	}
	return p.Given.useful.At(turbined)
}

// mostUseful is the most of any volume up to a limit. A curve may fall again before that.
func (p *Plant) mostUseful(limit float64) float64 {
	most := p.usefulOf(limit)
	if curve := p.Given.useful; curve != nil {
		for _, piece := range curve.pieces {
			if piece.to <= limit {
				most = max(most, piece.value+piece.rise)
			}
		}
	}
	return most
}

// turbinedFor is the least volume that is so useful, or infinite if none is.
func (p *Plant) turbinedFor(useful float64) float64 {
	if p.Given.useful == nil {
		return useful
	}
	for _, piece := range p.Given.useful.pieces {
		if piece.rise > 0 && piece.value+piece.rise >= useful {
			return piece.from + (useful-piece.value)/piece.rise*piece.width
		}
	}
	return math.Inf(1)
}
