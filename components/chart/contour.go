package chart

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"
)

// Surface gives a probability, between two bounds, on a grid whose axes ascend.
type Surface struct {
	X, Y []float64
	// Low and High are indexed [y][x]. Without High, Low is the one figure known.
	Low, High [][]float64
	// Safe, indexed [y][x] on its own SafeX, is what may be promised. Without it that is Low.
	SafeX []float64
	Safe  [][]float64
}

// MarshalJSON packs the bounds as little-endian 16-bit counts of 1/10,000, rounded outwards: a
// dense map would otherwise outweigh the rest of its page.
func (s *Surface) MarshalJSON() ([]byte, error) {
	pack := func(rows [][]float64, round func(float64) float64, noise float64) []byte {
		packed := make([]byte, 0, 2*len(s.X)*len(s.Y))
		for _, row := range rows {
			for _, p := range row {
				packed = binary.LittleEndian.AppendUint16(packed, uint16(max(round(p*1e4+noise), 0)))
			}
		}
		return packed
	}
	return json.Marshal(struct {
		X     []float64 `json:"x"`
		Y     []float64 `json:"y"`
		Low   []byte    `json:"low"`
		High  []byte    `json:"high,omitempty"`
		SafeX []float64 `json:"safeX,omitempty"`
		Safe  []byte    `json:"safe,omitempty"`
	}{s.X, s.Y, pack(s.Low, math.Floor, 0.01), pack(s.High, math.Ceil, -0.01), s.SafeX, pack(s.Safe, math.Floor, 0.01)})
}

// Contours fills the lower bound in steps of 10%, and draws a labelled line between the steps.
func (s *Surface) Contours() []Series {
	whole := Box("", "scale:0", Point{s.X[0], s.Y[0]}, Point{s.X[len(s.X)-1], s.Y[len(s.Y)-1]})
	whole.Opacity = 1
	fills := []Series{whole}
	var lines [][]Point
	var labels []Series
	for tenth := 1; tenth <= 9; tenth++ {
		rings := s.rings(float64(tenth) / 10)
		if len(rings) == 0 {
			continue
		}
		fill := Series{Kind: area, Colour: Colour(fmt.Sprintf("scale:%.3f", float64(tenth)/9)), Opacity: 1}
		var longest []Point
		for _, ring := range rings {
			outline, inside := trace(ring)
			fill.rings = append(fill.rings, outline)
			lines = append(lines, inside...)
			for _, line := range inside {
				if len(line) > len(longest) {
					longest = line
				}
			}
		}
		fills = append(fills, fill)
		if len(longest) > 0 {
			// Neighbours' labels stand at different heights, so that close lines keep legible ones.
			at := s.along(longest, 0.08+0.07*float64(tenth%3))
			labels = append(labels, Series{Kind: Text, Label: fmt.Sprintf("%d%%", 10*tenth), Points: []Point{at}})
		}
	}
	return slices.Concat(fills, []Series{Bundle("", Ink, lines)}, labels)
}

// along returns the point at a share of a line's length as drawn, from its lower end.
func (s *Surface) along(line []Point, share float64) Point {
	if line[0].Y > line[len(line)-1].Y {
		share = 1 - share
	}
	width, height := s.X[len(s.X)-1]-s.X[0], s.Y[len(s.Y)-1]-s.Y[0]
	reach := make([]float64, len(line))
	for i := 1; i < len(line); i++ {
		reach[i] = reach[i-1] + math.Hypot((line[i].X-line[i-1].X)/width, (line[i].Y-line[i-1].Y)/height)
	}
	goal := share * reach[len(line)-1]
	i, _ := slices.BinarySearch(reach, goal)
	if i == 0 {
		return line[0]
	}
	return between(line[i-1], line[i], (goal-reach[i-1])/(reach[i]-reach[i-1]))
}

func between(a, b Point, share float64) Point {
	return Point{a.X + share*(b.X-a.X), a.Y + share*(b.Y-a.Y)}
}

// node indexes the grid. Indexes one step outside it form a margin that lies below every level,
// which closes every contour along the border.
type node struct{ i, j int }

// edge joins a node at or above the level to a neighbour below it.
type edge struct{ above, below node }

// vertex is where a ring crosses an edge.
type vertex struct {
	Point
	onBorder bool
}

func (s *Surface) holds(n node) bool { return n.i >= 0 && n.j >= 0 && n.i < len(s.X) && n.j < len(s.Y) }

// rings outlines where the lower bound reaches level, by marching squares. The region lies to
// the left of each ring.
func (s *Surface) rings(level float64) [][]vertex {
	above := func(n node) bool { return s.holds(n) && s.Low[n.j][n.i] >= level }
	next := map[edge]edge{}
	var starts []edge
	for j := -1; j < len(s.Y); j++ {
		for i := -1; i < len(s.X); i++ {
			corner := [4]node{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}}
			in := [4]bool{above(corner[0]), above(corner[1]), above(corner[2]), above(corner[3])}
			for k := range 4 {
				if !in[k] || in[(k+1)%4] {
					continue
				}
				// The contour runs from where the cell's rim leaves the region to where it comes back.
				back := (k + 1) % 4
				for !in[(back+1)%4] {
					back = (back + 1) % 4
				}
				from := edge{corner[k], corner[(k+1)%4]}
				next[from] = edge{corner[(back+1)%4], corner[back]}
				starts = append(starts, from)
			}
		}
	}
	var rings [][]vertex
	for _, e := range starts {
		var ring []vertex
		for to, open := next[e]; open; to, open = next[e] {
			ring = append(ring, s.crossing(e, level))
			delete(next, e)
			e = to
		}
		if ring != nil {
			rings = append(rings, ring)
		}
	}
	return rings
}

func (s *Surface) crossing(e edge, level float64) vertex {
	a := Point{s.X[e.above.i], s.Y[e.above.j]}
	if !s.holds(e.below) {
		return vertex{a, true}
	}
	high, low := s.Low[e.above.j][e.above.i], s.Low[e.below.j][e.below.i]
	return vertex{Point: between(a, Point{s.X[e.below.i], s.Y[e.below.j]}, (high-level)/(high-low))}
}

// trace returns a ring's outline, without needless points along the border, and its stretches
// inside the grid.
func trace(ring []vertex) (outline []Point, inside [][]Point) {
	n := len(ring)
	start := max(slices.IndexFunc(ring, func(v vertex) bool { return v.onBorder }), 0)
	var line []Point
	for k := range n + 1 {
		before, v, after := ring[(start+k+n-1)%n], ring[(start+k)%n], ring[(start+k+1)%n]
		if !v.onBorder {
			outline, line = append(outline, v.Point), append(line, v.Point)
			continue
		}
		if line != nil {
			inside, line = append(inside, line), nil
		}
		if isCorner := v.Point == before.Point; isCorner || !before.onBorder || !after.onBorder {
			outline = append(outline, v.Point)
		}
	}
	if line != nil {
		inside = append(inside, line)
	}
	return outline, inside
}
