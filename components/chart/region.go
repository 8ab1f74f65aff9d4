package chart

import "slices"

// Region shades where the surface reaches a level, and draws the line at which it stops doing so.
func (s *Surface) Region(level float64, name string, colour Colour) []Series {
	fill := Series{Kind: area, Colour: colour}
	for _, ring := range s.rings(level) {
		outline, _ := trace(ring)
		fill.rings = append(fill.rings, outline)
	}
	if fill.rings == nil {
		return nil
	}
	line := Bundle(name, colour, s.lines(level))
	line.Kind, line.Width = Line, 2.5
	return []Series{fill, line}
}

// Contour draws a faint line where the surface crosses a level, with a label half way along it.
func (s *Surface) Contour(level float64, label string, colour Colour) []Series {
	lines := s.lines(level)
	if len(lines) == 0 {
		return nil
	}
	line := Bundle("", colour, lines)
	line.Kind, line.Width, line.Dashed = Line, 1, true
	longest := slices.MaxFunc(lines, func(a, b []Point) int { return len(a) - len(b) })
	return []Series{line, {Kind: Text, Label: label, Points: []Point{s.along(longest, 0.4)}}}
}

func (s *Surface) lines(level float64) (lines [][]Point) {
	for _, ring := range s.rings(level) {
		_, inside := trace(ring)
		lines = append(lines, inside...)
	}
	return lines
}
