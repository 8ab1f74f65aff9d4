// Package size chooses the grids that an instance leaves open, and estimates what solving on them takes,
// from its dimensions alone.
package size

import (
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/plant"
	"github.com/forebay-hydro/forebay/solver/internal/promise"
)

// Spec is all that the size of a study depends on.
type Spec struct {
	// Plant, Below, Initial, Step and the final value are the main site's, and Further has the others of a valley.
	Plant      *plant.Spec
	Below      int
	Further    []Site
	Laws       []law.Stage
	Promises   promise.List
	Initial    float64
	PlansAhead bool
	// FinalValue is 0 everywhere while a Cyclic one is yet to be found, around FinalTarget. That may be Sustained too.
	FinalValue        func(storage float64) float64
	Cyclic, Sustained bool
	FinalTarget       float64
	// LongRun asks for the policies year after year too.
	LongRun      bool
	PriceClasses int
	// The steps are 0 when left open. GainStep is that of rounding, whether for the policies or for bounds alone.
	Step, GainStep, InterpolationStep float64
	Method                            Method
	// Threshold, Levels and Gains are those of the viability policy and map, where given.
	Threshold     *float64
	Levels, Gains []float64
	Balanced      bool
	// CautiousTail is that of the cautious policy, and 0 unless one is searched for.
	CautiousTail float64
	// GradientSteps is the most steps of Uzawa's method, and 0 for the exact search.
	GradientSteps int
	Years         int
	// Stresses counts the other rivers on which the policies are tried, and solved again.
	Stresses int
	// Fitted is set for laws that come from a record, on parts of which a study solves its policies again.
	Fitted bool
	// year is the plan of the whole year, if this one starts before stage first, having gained so much.
	year   *Plan
	first  int
	gained float64
}

// Method says how the policies with a gain target are solved.
type Method int

// The methods.
const (
	BySize Method = iota // by rounding where that is quick
	ByRounding
	ByInterpolation
)

// Plan is a study on a pair of grids. Its counts are floats, as absurd ones must not overflow.
type Plan struct {
	*Spec
	Grid, GainGrid grid.Step
	// Grids has that of each site. Coarsened has those that they would have had by default, if that would have been too slow.
	Grids, Coarsened []grid.Step
	// ByInflow is that of the model.
	ByInflow bool
	rough    bool
	// TypicalGain is the order of a year's revenue.
	TypicalGain        float64
	storages, releases float64
	stages             []stageSize
	final              grid.Range
}

type stageSize struct {
	arrivals float64 // pairs of a storage and an inflow
	moves    float64 // releases, over all situations
	rows     float64 // pairs of a situation and a price
	cells    float64 // releases, over all rows
	values   float64 // pairs of a regime and a storage
	gain     grid.Range
	// In a valley rows and cells count nodes and their moves, and there are no moves apart.
	laid    float64 // the work of laying its cascades out
	settled float64 // places off the grid, at each price
	widest  float64 // the nodes of its largest turn
}

func (s *Spec) measureOn(grids []grid.Step) Plan {
	if s.InTurns() {
		return s.measureValley(grids)
	}
	return s.measure(grids[0])
}

// measure returns a plan that has no gain grid yet.
func (s *Spec) measure(g grid.Step) Plan {
	rounded, mostWater := plant.New(s.Plant, g), s.mostWater()
	turbines := min(s.Plant.MaxRelease, mostWater)
	p := Plan{Spec: s, Grid: g, Grids: []grid.Step{g}, storages: float64(rounded.Storages()), releases: float64(g.Below(min(turbines+rounded.MaxSpill, mostWater)) + 1)}
	sold, cost := turbines*s.Plant.Yield*rounded.BestFactor(), s.Plant.QuadraticCost*turbines*turbines
	water, price, squared := s.Initial/2, 0.0, 0.0
	for t, shares := range law.RegimeShares(s.Laws) {
		if t < s.first {
			p.stages = append(p.stages, stageSize{})
			continue
		}
		st := stageSize{values: p.storages * float64(len(shares))}
		for _, part := range s.Laws[t].Parts {
			st.add(part, p, turbines, rounded.ByHead())
			st.gain = st.gain.With(min(0, part.Prices[0].Value)*sold - cost).With(part.Prices[len(part.Prices)-1].Value * sold)
			water += shares[part.Regime] * part.Weight * min(law.Mean(part.Inflows), turbines)
			for _, c := range part.Prices {
				weight := shares[part.Regime] * part.Weight * c.Probability / float64(len(s.Laws))
				price, squared = price+weight*math.Abs(c.Value), squared+weight*c.Value*c.Value
			}
		}
		p.stages = append(p.stages, st)
	}
	// A reservoir sells at the better prices, so their spread counts too.
	worth := s.Plant.Yield * min(2*price, math.Sqrt(squared))
	p.TypicalGain = min(water, turbines*float64(len(s.Laws))) * worth
	p.final = grid.Range{Low: s.FinalValue(0), High: s.FinalValue(rounded.Capacity)}
	if s.Cyclic {
		p.final = grid.Range{Low: -1.5 * worth * s.FinalTarget, High: 1.5 * worth * (rounded.Capacity - s.FinalTarget)}
	}
	return p.withTypicalGain()
}

// withTypicalGain mends that of a plant that earns nothing, or of the rest of a year.
func (p Plan) withTypicalGain() Plan {
	if p.TypicalGain < 1e-9 {
		p.TypicalGain = max(1, p.final.High-p.final.Low)
	}
	if p.year != nil {
		// The last storage may be worth far more than the few stages that are left can earn.
		p.TypicalGain, p.final = p.year.TypicalGain, p.year.final
	}
	return p
}

// From returns the plan of the rest of a real year, on its own laws and the same storages.
func (p Plan) From(first int, gained float64, laws []law.Stage) Plan {
	s := *p.Spec
	s.year, s.first, s.gained, s.Laws = &p, first, gained, laws
	return s.measureOn(p.Grids).withGainGrid()
}

// whole is the plan on which later years are solved.
func (p Plan) whole() Plan {
	if p.year == nil {
		return p
	}
	return p.year.measureOn(p.Grids).withGainStep(float64(p.GainGrid))
}

func (p Plan) withGainStep(step float64) Plan {
	p.GainGrid = grid.Step(step)
	return p
}

// mostWater is the most that any stage can have to let out.
func (s *Spec) mostWater() float64 {
	wettest := 0.0
	for _, stage := range s.Laws {
		for _, part := range stage.Parts {
			wettest = max(wettest, part.Inflows[len(part.Inflows)-1].Value)
		}
	}
	return s.Plant.Capacity + wettest
}

// add counts one part of the stage's law.
func (st *stageSize) add(part law.Part, p Plan, turbines float64, byHead bool) {
	step := float64(p.Grid)
	inflows, driest := float64(len(part.Inflows)), part.Inflows[0].Value/step
	spread := min(turbines/step, part.Inflows[len(part.Inflows)-1].Value/step-driest)
	waters := p.storages + spread + 1
	// Low storages cannot fill the turbines.
	limited := min(p.releases, waters)
	releases := min(p.releases, max(1, limited*(1-limited/waters/2)+driest))
	situations := waters
	if byHead {
		situations = p.storages * min(2*inflows, spread+2)
	}
	st.arrivals += p.storages * inflows
	st.moves += situations * releases
	st.rows += situations * float64(len(part.Prices))
	st.cells += situations * float64(len(part.Prices)) * releases
}

// needWidths bounds, for each stage, the range of gains still needed over which values vary, when
// the thresholds lie in the given range.
func (p Plan) needWidths(thresholds grid.Range) []float64 {
	widths := make([]float64, len(p.stages))
	ahead := make([]grid.Range, len(p.stages)+1)
	ahead[len(p.stages)] = p.final
	for t, st := range slices.Backward(p.stages) {
		ahead[t] = grid.Range{Low: ahead[t+1].Low + st.gain.Low, High: ahead[t+1].High + st.gain.High}
	}
	for t, st := range p.stages {
		widths[t] = max(0, min(thresholds.High, ahead[t].High)-max(thresholds.Low, ahead[t].Low))
		thresholds = grid.Range{Low: thresholds.Low - st.gain.High, High: thresholds.High - st.gain.Low}
	}
	return widths
}

// reach bounds the size of any gain, threshold or sum of them.
func (p Plan) reach() float64 {
	total := math.Abs(p.final.Low) + math.Abs(p.final.High) + math.Abs(p.gained)
	for _, st := range p.stages {
		total += st.gain.High - st.gain.Low
	}
	return total
}

// MapRadius keeps the map's default gains near the threshold, however wild a few years are.
func (p Plan) MapRadius() float64 { return 3 * p.TypicalGain }
