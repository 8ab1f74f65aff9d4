package size

import (
	"math"
	"strconv"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/law"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

const (
	// Interpolation blurs the gain by a variance of step²/6 a stage. At this many standard deviations of the
	// gain over the root of the stages, that moves a probability by at most 0.4 points.
	stepPerDeviation = 0.45
	// The last stages have few outcomes, and so sharper rows. A short year is treated as this long.
	fewestStages = 36
	sharpStages  = 4
	// A viability policy of less nominal work than this is solved by rounding, which is exact on small cases.
	roundedSeconds = 0.02
	// An estimate may always take this much, as the few outcomes of a small model need a fine grid.
	freeEstimateSeconds = 0.002
	// A year counts its need at least this many times more finely than the bounds' grid, so that it loses less to rounding.
	leastRefinement = 2.5
	// Beside the passes on the bounds' grid, one this many times coarser costs little.
	chosenRatio = 8
	// A coarser grid than this many times the bounds' would save nothing more, and its needs would overflow when refined.
	coarsestRatio = 4096
)

// Interpolation says how a plan uses a coarse gain grid.
type Interpolation struct {
	// Step is that of the estimates, which use twice as much in the stages before Doubled.
	Step    grid.Step
	Doubled int
	// Policies is set when the policies and the map's bounds come from that grid too, and not from rounding.
	Policies bool
	// Such a policy counts its need on a grid 1<<Refinement times finer.
	Refinement uint8
}

// Interpolation returns what is given, or else the coarsest step that keeps the estimates to half a point.
func (p Plan) Interpolation() Interpolation {
	step, bounds := p.InterpolationStep, float64(p.GainGrid)
	if step == 0 {
		coarsest := stepPerDeviation * p.deviation() / math.Sqrt(float64(max(fewestStages, len(p.stages)*p.turns())))
		if coarsest = min(coarsest, 2*chosenRatio*bounds); !p.InTurns() {
			coarsest = min(coarsest, chosenRatio*bounds)
		}
		for step = bounds; step < coarsest && p.withGainStep(step).PolicyWork().Seconds > freeEstimateSeconds; {
			step = grid.NextRound(step)
		}
		step = max(bounds, min(step, significant(coarsest, 2)))
	}
	step = min(step, coarsestRatio*bounds)
	finer := leastRefinement
	if p.InTurns() {
		finer /= 2 // the law of its many states by need is most of its memory
	}
	by := Interpolation{Step: grid.Step(step), Refinement: uint8(math.Ceil(math.Log2(finer * step / bounds)))}
	if step >= 2*bounds && !p.PlansAhead && !p.InTurns() {
		// Rows are too rough for this where the step must be as fine as the bounds', or where each takes a single plan.
		by.Doubled = max(0, len(p.stages)-max(sharpStages, len(p.stages)/8))
	}
	by.Policies = p.Method == ByInterpolation || p.Method == BySize && p.PolicyWork().Seconds > roundedSeconds
	by.Policies = by.Policies && p.withGainStep(bounds/(2*leastRefinement)).Countable()
	return by
}

func significant(value float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
	return rounded
}

// deviation is the standard deviation of a year's revenue if every inflow were sold as it came. It
// stands in for that of any policy's gain.
func (s *Spec) deviation() float64 {
	// By regime: its probability, and the expectations within it of the revenue so far and of its square.
	shares, sums, squares := []float64{1}, []float64{0}, []float64{0}
	sites := s.Sites()
	for _, stage := range s.Laws {
		shares, sums, squares = stage.Next(shares), stage.Next(sums), stage.Next(squares)
		means, meanSquares := make([]float64, len(shares)), make([]float64, len(shares))
		for _, part := range stage.Parts {
			energy, energySquared := moments(part.Inflows, func(i int) float64 { return energyOf(sites, stage, &part, i) })
			price, priceSquared := moments(part.Prices, func(i int) float64 { return max(0, part.Prices[i].Value) })
			means[part.Regime] += part.Weight * energy * price
			meanSquares[part.Regime] += part.Weight * energySquared * priceSquared
		}
		for r, share := range shares {
			sums[r], squares[r] = sums[r]+share*means[r], squares[r]+2*sums[r]*means[r]+share*meanSquares[r]
		}
	}
	mean := vec.Sum(sums)
	return math.Sqrt(max(0, vec.Sum(squares)-mean*mean))
}

// energyOf is what one of a part's inflows makes if every site passes on what comes.
func energyOf(sites []Site, stage law.Stage, part *law.Part, inflow int) (energy float64) {
	var water [mdp.MostSites]float64
	for i, site := range sites {
		water[i] += stage.Inflow(part, inflow, i)
		if energy += site.Plant.Yield * min(water[i], site.Plant.MaxRelease); site.Below > 0 {
			water[site.Below] += water[i]
		}
	}
	return energy
}

func moments(atoms []law.Atom, of func(i int) float64) (mean, meanSquare float64) {
	for i, a := range atoms {
		value := of(i)
		mean, meanSquare = mean+a.Probability*value, meanSquare+a.Probability*value*value
	}
	return mean, meanSquare
}
