package target

import (
	"context"
	"math"
	"slices"

	"github.com/forebay-hydro/forebay/solver/internal/grid"
	"github.com/forebay-hydro/forebay/solver/internal/kernel"
	"github.com/forebay-hydro/forebay/solver/internal/mdp"
	"github.com/forebay-hydro/forebay/solver/internal/parallel"
	"github.com/forebay-hydro/forebay/solver/internal/vec"
)

// Estimates holds the best probability of success by level and gain, found by interpolation, with
// bounds that follow from it.
type Estimates struct{ Best, Low, High [][]float64 }

// MapLanes is the number of levels that one pass of Estimate takes side by side.
const MapLanes = kernel.Tile

// valleyLanes are fewer, as a valley has many more rows.
const valleyLanes = 8

// Spacing is the gain grid of an estimate. Rows are smoother the more of the year is left, so the
// stages before Doubled use twice the Step.
type Spacing struct {
	Step    grid.Step
	Doubled int
}

// Estimate interpolates for each level of the lead guarantee, and each of the gains, which ascend.
func Estimate(ctx context.Context, m *mdp.Model, on Spacing, levels, gains []float64, progress func(done, total int)) (Estimates, error) {
	late := onGainGrid(m, on.Step)
	pass := &estimatePass{early: late, late: late, average: averager[float32]{workers: parallel.Cores(), tolerance: 1.0 / certain, merges: true, repeatable: true}}
	r := reading{roundings: float64(roundings(m, m.Start.Stage) + 1)}
	if r.spread = r.roundings; on.Doubled > m.Start.Stage {
		pass.early, pass.doubled = onGainGrid(m, 2*on.Step), on.Doubled
		r.spread -= 0.75 * float64(len(m.Stages)-on.Doubled+1)
		r.blur = blurPerRounding * (r.spread + 1)
	}
	margin := 1 + int(1.5*math.Sqrt(r.spread))
	r.solved = Span{around(pass.early, gains[0]).First - margin, around(pass.early, gains[len(gains)-1]).Last + margin}
	r.needs = vec.Map(gains, func(gain float64) float64 { return exactNeed(pass.early, gain) })
	r.prepare()

	var e Estimates
	lanes := MapLanes
	if m.InTurns {
		lanes = valleyLanes
	}
	groups, masses := slices.Collect(slices.Chunk(levels, lanes)), m.Place(m.Start)
	if m.Start.Lost != 0 {
		masses = nil
	}
	for i, group := range groups {
		table, err := pass.run(ctx, vec.Map(group, m.Promises.WithLevel), r.solved, func(done, total int) { progress(i*total+done, len(groups)*total) })
		if err != nil {
			return e, err
		}
		for lane := range group {
			r.addLevel(&e, func(need float64) (probability float64) {
				for _, mass := range masses {
					probability += mass.Probability * table.between(mass.State, lane, need)
				}
				return probability
			})
		}
	}
	return e, nil
}

// Interpolation solves exactly the problem in which each stage's gain, and the final value, is rounded
// at random so that its mean is kept. That blurs the year's gain, by a variance of step²/6 for each
// gain that is off the grid. A stage that releases nothing adds none, so this much of step² is taken out
// again. It was fitted on the paper's plant, the alpine lake and the weekly year.
const blurPerRounding = 0.1

// reading takes estimates and bounds from the row of the model's start, in steps of its grid.
type reading struct {
	needs  []float64
	solved Span
	// spread is the sum of the roundings' squared steps, and blur the variance that is taken out.
	roundings, spread, blur float64
	// doubts holds, for each need, what bounds lose at each of the needs around it.
	around []Span
	doubts [][]float64
}

// prepare applies Hoeffding's inequality: the roundings add up to d steps or more with a probability of at
// most exp(−2d²/spread). So the true probability at a need is within that of the row's, d steps to either side.
func (r *reading) prepare() {
	arithmetic, reach := r.roundings*4/certain, int(3*math.Sqrt(r.spread))
	for _, need := range r.needs {
		centre := grid.Step(1).Below(need)
		around := Span{centre - reach, centre + reach}.within(r.solved)
		doubts := make([]float64, around.Width())
		for i := range doubts {
			d := float64(around.First+i) - need
			doubts[i] = math.Exp(-2*d*d/r.spread) + arithmetic
		}
		r.around, r.doubts = append(r.around, around), append(r.doubts, doubts)
	}
}

func (r *reading) addLevel(e *Estimates, at func(need float64) float64) {
	best, lows, highs := make([]float64, len(r.needs)), make([]float64, len(r.needs)), make([]float64, len(r.needs))
	for i, need := range r.needs {
		low, high := 0.0, 1.0
		for k, doubt := range r.doubts[i] {
			if n := float64(r.around[i].First + k); n > need {
				low = max(low, at(n)-doubt)
			} else {
				high = min(high, at(n)+doubt)
			}
		}
		// A blur of variance v adds v/2 times the row's curvature.
		best[i] = sixDecimals(at(need) - float64(r.blur/2*(at(need-1)-2*at(need)+at(need+1))))
		if i > 0 {
			best[i] = min(best[i], best[i-1])
		}
		lows[i], highs[i] = math.Floor(low*1e4)/1e4, math.Ceil(high*1e4)/1e4
	}
	e.Best, e.Low, e.High = append(e.Best, best), append(e.Low, lows), append(e.High, highs)
}
