package chart

import (
	"math"
	"math/rand/v2"
	"testing"
)

func surfaceOf(nx, ny int, f func(x, y float64) float64) *Surface {
	s := &Surface{}
	for i := range nx {
		s.X = append(s.X, float64(i)/float64(nx-1))
	}
	for j := range ny {
		y := float64(j) / float64(ny-1)
		row := make([]float64, nx)
		for i, x := range s.X {
			row[i] = f(x, y)
		}
		s.Y, s.Low = append(s.Y, y), append(s.Low, row)
	}
	s.High = s.Low
	return s
}

func outlines(s *Surface, level float64) (all [][]Point) {
	for _, ring := range s.rings(level) {
		outline, _ := trace(ring)
		all = append(all, outline)
	}
	return all
}

func TestContoursEncloseTheKnownArea(t *testing.T) {
	radius := func(x, y float64) float64 { return math.Hypot(x-0.5, y-0.5) }
	for name, c := range map[string]struct {
		f           func(x, y float64) float64
		level, area float64
	}{
		"all":      {func(_, _ float64) float64 { return 1 }, 0.5, 1},
		"none":     {func(_, _ float64) float64 { return 0 }, 0.5, 0},
		"triangle": {func(x, y float64) float64 { return 1 - (x+y)/2 }, 0.7, 0.18},
		"disc":     {func(x, y float64) float64 { return 1 - radius(x, y) }, 0.7, math.Pi * 0.09},
		"hole":     {radius, 0.3, 1 - math.Pi*0.09},
	} {
		area := 0.0
		for _, ring := range outlines(surfaceOf(80, 57, c.f), c.level) {
			for i, a := range ring {
				b := ring[(i+1)%len(ring)]
				area += (a.X*b.Y - b.X*a.Y) / 2
			}
		}
		if math.Abs(area-c.area) > 5e-4 {
			t.Errorf("%s: area %v, want %v", name, area, c.area)
		}
	}
}

func TestContoursSeparateTheNodesOfAnySurface(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		s := surfaceOf(2+random.IntN(7), 2+random.IntN(7), func(_, _ float64) float64 { return random.Float64() })
		rings := outlines(s, 0.5)
		for j, y := range s.Y {
			for i, x := range s.X {
				p := between(Point{x, y}, Point{0.51, 0.47}, 1e-9) // just off the border
				if inside := winding(rings, p) != 0; inside != (s.Low[j][i] >= 0.5) {
					t.Fatalf("node %d, %d of %v: filled is %v", i, j, s.Low, inside)
				}
			}
		}
	}
}

func winding(rings [][]Point, p Point) (turns int) {
	for _, ring := range rings {
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			side := (b.X-a.X)*(p.Y-a.Y) - (p.X-a.X)*(b.Y-a.Y)
			if a.Y <= p.Y && b.Y > p.Y && side > 0 {
				turns++
			} else if a.Y > p.Y && b.Y <= p.Y && side < 0 {
				turns--
			}
		}
	}
	return turns
}

func TestEachLabelLiesOnItsLine(t *testing.T) {
	plane := func(x, y float64) float64 { return 1 - 0.7*x - 0.29*y }
	tenths := 0
	for _, s := range surfaceOf(13, 11, plane).Contours() {
		if s.Kind == Text {
			tenths++
			if got := plane(s.Points[0].X, s.Points[0].Y); math.Abs(got-float64(tenths)/10) > 1e-9 {
				t.Errorf("%s stands where the surface is %v", s.Label, got)
			}
		}
	}
	if tenths != 9 {
		t.Errorf("%d labels", tenths)
	}
}
