package mdp

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// The most that a valley may have.
const (
	MostLakes = 3
	MostSites = 8
)

// Site is a lake, or a plant without storage. Its outflow arrives at the site Below, or leaves the valley if that is 0.
type Site struct {
	*plant.Plant
	Below int
}

// InTurns reports whether a stage is more than one lake's release, judged by the storage that it leaves.
func InTurns(main *plant.Spec, further int, promises promise.List) bool {
	return further > 0 || main.Pump.Most > 0 || promises.CapsOutflow()
}

// Passes reports whether a further site acts within the turn of the one before it, whose outflow arrives at belowLast.
func Passes(site int, own *plant.Spec, belowLast int) bool {
	return own.Capacity == 0 && belowLast == site
}

func (m *Model) passes(site int) bool {
	return site > 0 && site < len(m.Sites) && Passes(site, m.Sites[site].Given, m.Sites[site-1].Below)
}

// AnySite reports whether something holds of the plant of any site.
func (m *Model) AnySite(holds func(*plant.Spec) bool) bool {
	return slices.ContainsFunc(m.Sites, func(s Site) bool { return holds(s.Given) })
}

// HeldAbove adds up the storages, and the capacities, of the lakes at a site and upstream of it.
func (m *Model) HeldAbove(site int, storage Lakes) (held, most float64) {
	for lake, a := range m.Lattice {
		at := a.Site
		for at != site && m.Sites[at].Below > 0 {
			at = m.Sites[at].Below
		}
		if at == site {
			held, most = held+storage[lake], most+m.Sites[a.Site].Capacity
		}
	}
	return held, most
}

// Demands counts those of all sites.
func (m *Model) Demands() int {
	last := m.Sites[len(m.Sites)-1].Given
	return last.FirstDemand + len(last.Demands)
}

// Lakes holds a storage for each lake, the main one first.
type Lakes [MostLakes]float64

// Lattice is the joint grid, with an axis for each lake. Its points are numbered with the last lake running fastest.
type Lattice []Axis

// Axis is the grid of the lake at a Site.
type Axis struct {
	Site           int
	Grid           grid.Step
	Length, Stride int
}

// NewLattice takes the first site for a lake, whatever its size.
func NewLattice(sites []Site) (l Lattice) {
	for i, s := range sites {
		if i == 0 || s.Given.Capacity > 0 {
			l = append(l, Axis{Site: i, Grid: s.Grid, Length: s.Storages()})
		}
	}
	stride := 1
	for i := range slices.Backward(l) {
		l[i].Stride, stride = stride, stride*l[i].Length
	}
	return l
}

// Points counts those of the grid.
func (l Lattice) Points() int { return l[0].Length * l[0].Stride }

// Point gives the storages of one.
func (l Lattice) Point(x int) (storage Lakes) {
	for i, a := range l {
		storage[i] = a.Grid.At(x / a.Stride % a.Length)
	}
	return storage
}

// LakeAt is the lake of a site, or −1 for a plant without storage.
func (l Lattice) LakeAt(site int) int {
	return slices.IndexFunc(l, func(a Axis) bool { return a.Site == site })
}

// StorageAt is what a site holds.
func (l Lattice) StorageAt(site int, storage Lakes) float64 {
	if lake := l.LakeAt(site); lake >= 0 {
		return storage[lake]
	}
	return 0
}

// Test tests the levels of all lakes on a date.
func (l Lattice) Test(all promise.List, date int, storage Lakes) promise.Verdict {
	v := all.Test(l[0].Grid, date, storage[0])
	for lake := 1; lake < len(l); lake++ {
		v = v.With(all.TestLake(lake, l[lake].Grid, date, storage[lake]))
	}
	return v
}

// BrokenBy tests each point of the grid.
func (l Lattice) BrokenBy(all promise.List, date int) []promise.Set {
	broken := make([]promise.Set, l.Points())
	for x := range broken {
		broken[x] = l.Test(all, date, l.Point(x)).Broken
	}
	return broken
}

// Along lists the points of one lake from empty to full, where the others stand nearest to some storages.
func (l Lattice) Along(lake int, others Lakes) []int {
	first := 0
	for i, a := range l {
		if i != lake {
			first += a.Stride * max(0, min(int(math.Round(others[i]/float64(a.Grid))), a.Length-1))
		}
	}
	points := make([]int, l[lake].Length)
	for x := range points {
		points[x] = first + x*l[lake].Stride
	}
	return points
}

// Split places a storage between two points of the axis, which are the same if it is on one.
func (a Axis) Split(storage float64) Arrival {
	x, upShare := a.Grid.Split(max(0, min(storage, a.Grid.At(a.Length-1))))
	if upShare == 0 {
		return Arrival{Low: int32(x), High: int32(x)}
	}
	return Arrival{int32(x), int32(min(x+1, a.Length-1)), upShare}
}

// Read is the value at that place of a list.
func (a Arrival) Read(values []float64) float64 {
	return values[a.Low] + a.UpShare*(values[a.High]-values[a.Low])
}

// Cell places each lake on its axis.
type Cell [MostLakes]Arrival

// Corner is a point of the grid, or a node of a cascade, with its share.
type Corner struct {
	Index int
	Share float64
}

// Corners appends those of a cell that have a share.
func (l Lattice) Corners(dst []Corner, cell *Cell) []Corner {
	first := len(dst)
	dst = append(dst, Corner{Share: 1})
	for i, a := range l {
		dst = splitCorners(dst, first, cell[i], a.Stride)
	}
	return dst
}

// splitCorners gives the corners from first on one more axis.
func splitCorners(corners []Corner, first int, a Arrival, stride int) []Corner {
	for i, last := first, len(corners); i < last; i++ {
		c := corners[i]
		if corners[i] = (Corner{c.Index + int(a.Low)*stride, c.Share * (1 - a.UpShare)}); a.UpShare > 0 {
			corners = append(corners, Corner{c.Index + int(a.High)*stride, c.Share * a.UpShare})
		}
	}
	return corners
}

// Around appends the points around any storages.
func (l Lattice) Around(dst []Corner, storage Lakes) []Corner {
	var cell Cell
	for i, a := range l {
		cell[i] = a.Split(storage[i])
	}
	return l.Corners(dst, &cell)
}

// Interpolate reads values by point at any storages.
func (l Lattice) Interpolate(byPoint []float64, storage Lakes) float64 {
	a := l[0].Split(storage[0])
	if len(l) == 1 {
		return a.Read(byPoint)
	}
	others := Lakes{storage[1], storage[2]}
	low := l[1:].Interpolate(byPoint[int(a.Low)*l[0].Stride:], others)
	return low + a.UpShare*(l[1:].Interpolate(byPoint[int(a.High)*l[0].Stride:], others)-low)
}
