package solver

import (
	"cmp"
	"fmt"
	"math"
)

// Defaults of an instance's settings.
const (
	defaultYears      = 1_000_000
	defaultSeed       = 1
	defaultIterations = 2000
)

// Problem is an instance that has passed every check, with its grids chosen and its size
// estimated. It holds nothing large until it is compiled.
type Problem struct {
	in       Instance
	laws     []stageLaw
	promises promises
	grid     grid
	gainGrid grid
	size     size
}

// Check validates an instance whose stages are given. The error is a FieldErrors, also for an
// instance that is too large to solve.
func Check(in Instance) (*Problem, error) {
	if err := validate(&in); err != nil {
		return nil, err
	}
	in.Method.Search = cmp.Or(in.Method.Search, SearchExact)
	in.Method.TieBreak = cmp.Or(in.Method.TieBreak, TieExpectedGain)
	in.Method.MaxIterations = cmp.Or(in.Method.MaxIterations, defaultIterations)
	p := &Problem{in: in, laws: stageLaws(&in), promises: newPromises(&in)}
	if newPlant(&in, 1, nil).signMatters() {
		for t := range p.laws {
			p.laws[t].parts = bySign(p.laws[t].parts)
		}
	}
	if err := p.chooseGrids(); err != nil {
		return nil, err
	}
	return p, nil
}

// Grid describes the discretisation of a problem, whether given or chosen.
type Grid struct {
	Step     float64 `json:"step"`
	Storages int     `json:"storages"`
	Releases int     `json:"releases"`
	GainStep float64 `json:"gain_step"`
}

// Grid returns the discretisation.
func (p *Problem) Grid() Grid {
	return Grid{
		Step: float64(p.grid), GainStep: float64(p.gainGrid),
		Storages: p.grid.below(p.in.Reservoir.Capacity) + 1, Releases: p.grid.below(p.in.Reservoir.MaxRelease) + 1,
	}
}

// Method returns the instance's method with its defaults filled in.
func (p *Problem) Method() Method { return p.in.Method }

// Years returns the number of years to simulate and their seed.
func (p *Problem) Years() (years int, seed uint64) {
	return valueOr(p.in.Simulation.Years, defaultYears), valueOr(p.in.Simulation.Seed, defaultSeed)
}

// Lead returns the limit that maps and price curves vary. It is the zero Lead without a guarantee.
func (p *Problem) Lead() Lead { return p.promises.lead() }

// Warnings says where the grid departs from the instance, or the instance looks unintended.
func (p *Problem) Warnings() []string {
	warnings := roundingWarnings(&p.in, p.grid)
	if factor := newPlant(&p.in, p.grid, nil).meanFactor; math.Abs(factor-1) > 0.02 {
		warnings = append(warnings, fmt.Sprintf(
			"The price blocks average %.0f%% of each period's price, so running round the clock earns that much of it.", 100*factor))
	}
	return warnings
}

// Progress receives the share of a task that is done. It may be nil.
type Progress func(done float64)

func (p Progress) report(done, total int) {
	if p != nil {
		p(float64(done) / float64(total))
	}
}
