// Package plant is the physics of the reservoir, in real volumes. A stage is [Plant.Supply] and then
// [Outlets.Operate]: the one transition function, from which the solver's tables, the simulation and
// the replay all come.
package plant

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
)

// Spec is the plant as the instance gives it.
type Spec struct {
	Capacity, DeadStorage, MaxRelease, MaxSpill float64
	Capacities, MaxReleases, Evaporation        PerStage
	// Level and Area are read only for head and evaporation.
	Level, Area Curve
	Tailwater   *float64
	// Yield is the energy of a unit of water at full head.
	Yield, QuadraticCost, MaxPower float64
	Hours                          PerStage
	Blocks                         []Block
	Demands                        []Demand
	// FirstDemand is the number of the first among all those of the valley.
	FirstDemand int
	// MaySpill lets policies let out more than the turbines take. Only a ceiling, a cap or a site below gives them a reason to.
	MaySpill bool
	Pump     Pump
	// useful is nil without an energy curve.
	useful *Curve
}

// PerStage holds one value for each stage, or a single value for all.
type PerStage []float64

// At returns the value for stage t, or otherwise when there are none.
func (p PerStage) At(t int, otherwise float64) float64 {
	if len(p) == 0 {
		return otherwise
	}
	return p[min(t, len(p)-1)]
}

// Block is a Share of a stage's hours, priced at Factor times the stage's price.
type Block struct{ Share, Factor float64 }

// SignMatters reports whether the plant is run otherwise at a negative price, for the same outflow.
func (s *Spec) SignMatters() bool { return len(s.Blocks) > 0 || s.MaxSpill > 0 }

// Plant is a Spec with its volumes rounded to a grid, on the safe side.
type Plant struct {
	Given          *Spec
	Grid           grid.Step
	Capacity, dead float64
	// MaxSpill is how much a policy may let out beyond the turbines.
	MaxSpill float64
	// blocks are the price blocks, best first, for prices above and below 0.
	blocks [2][]Block
	// MeanFactor is the share of a stage's price that running round the clock earns.
	MeanFactor float64
	fullHead   float64
	// yieldsAbove is made when first needed, as a plant is also rounded to grids that are too fine to use.
	yieldsAbove func() []float64
}

// New rounds a plant to a grid.
func New(spec *Spec, g grid.Step) *Plant {
	p := &Plant{Given: spec, Grid: g, Capacity: g.Floor(spec.Capacity), MeanFactor: 1}
	p.dead = min(g.Ceil(spec.DeadStorage), p.Capacity)
	if spec.MaySpill {
		p.MaxSpill = g.Floor(spec.MaxSpill)
	}
	if spec.Tailwater != nil {
		p.fullHead = spec.Level.At(spec.Capacity) - *spec.Tailwater
	}
	if blocks := slices.Clone(spec.Blocks); len(blocks) > 0 {
		hours, weighted := 0.0, 0.0
		for _, block := range blocks {
			hours, weighted = hours+block.Share, weighted+block.Share*block.Factor
		}
		for i := range blocks {
			blocks[i].Share /= hours
		}
		slices.SortStableFunc(blocks, func(a, b Block) int { return cmp.Compare(b.Factor, a.Factor) })
		p.blocks, p.MeanFactor = [2][]Block{blocks, slices.Clone(blocks)}, weighted/hours
		slices.Reverse(p.blocks[1])
	}
	p.yieldsAbove = sync.OnceValue(p.tabulateYields)
	return p
}

// Storages is the number of grid points from empty to full.
func (p *Plant) Storages() int { return p.Grid.Below(p.Capacity) + 1 }

// ByHead reports whether the yield depends on the storage.
func (p *Plant) ByHead() bool { return p.fullHead != 0 }

// BestFactor is the price factor of the dearest hours.
func (p *Plant) BestFactor() float64 {
	if len(p.blocks[0]) == 0 {
		return 1
	}
	return p.blocks[0][0].Factor
}

func (p *Plant) capacityAt(t int) float64 { return p.Grid.Floor(p.Given.Capacities.At(t, p.Capacity)) }

func (p *Plant) turbinesAt(t int) float64 { return p.Given.MaxReleases.At(t, p.Given.MaxRelease) }

// Flood is the water, in steps, past which every outflow of stage t ends with a full lake.
func (p *Plant) Flood(t int) int { return p.Grid.Below(p.capacityAt(t) + p.turbinesAt(t) + p.MaxSpill) }

// energyLimit is the most that stage t can produce.
func (p *Plant) energyLimit(t int) float64 {
	if p.Given.MaxPower == 0 {
		return math.Inf(1)
	}
	return p.Given.MaxPower * p.Given.Hours.At(t, 0)
}

// Yield is the energy of a unit of water at a storage.
func (p *Plant) Yield(storage float64) float64 {
	given := p.Given
	if p.fullHead == 0 {
		return given.Yield
	}
	return given.Yield * positive(given.Level.At(storage)-*given.Tailwater) / p.fullHead
}

// Supply is what a stage leaves for the operator to decide on.
type Supply struct {
	// Water is the storage and the inflow, less evaporation and the demands served.
	Water float64
	// owed is the part of those demands that leaves through the turbines.
	owed float64
	// start is the stage's first storage if the head depends on it, and otherwise 0.
	start float64
	// Shortage is what matters of the demands that were not served. The lake is then at its intakes, and nothing can be let out.
	Shortage Shortage
	// negative is set if the price is below 0 and that matters.
	negative bool
}

// Supply takes evaporation and then the demands in their order, and never water that is not there.
// If short is not nil it receives what each demand lacks of what it is owed.
func (p *Plant) Supply(t int, storage, inflow float64, negativePrice bool, short []float64) (s Supply, evaporated float64) {
	given := p.Given
	s.Water, s.negative = storage+inflow, negativePrice && given.SignMatters()
	if p.fullHead != 0 {
		s.start = storage
	}
	if len(given.Evaporation) > 0 {
		evaporated = min(s.Water, p.Evaporation(t, storage))
		s.Water -= evaporated
	}
	for i := range given.Demands {
		demand := &given.Demands[i]
		owed := p.Owed(t, demand, storage)
		taken := max(0, min(owed, s.Water-p.dead))
		if s.Water -= taken; demand.Turbined {
			s.owed += taken
		}
		lack := owed - taken
		if lack <= p.Grid.Noise() {
			lack = 0
		} else if s.Shortage.Charge += float64(lack * demand.ShortageCost); demand.Protected {
			s.Shortage.Demands |= 1 << (given.FirstDemand + i)
		}
		if short != nil {
			short[i] = lack
		}
	}
	if s.owed > 0 {
		s.owed = min(s.owed, p.turbinesAt(t))
	}
	return s, evaporated
}
